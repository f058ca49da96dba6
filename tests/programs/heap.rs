//! Random programs that use and misuse the heap, in both engines and in a model of it.

use fastrand::Rng;
use lindom::cranelift::Jit;
use lindom::ir::{
    Builder, Callee, Function, Heap, Host, Interpreter, Module, Op, RunError, Scalar, Signature,
    Trap, Type, Value,
};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

const GENERATION: i64 = 1 << 56;
const REGION: i64 = 1 << 32;

/// An address: that of an allocation, by the order in which they were made, plus a distance.
#[derive(Clone, Copy, Debug)]
struct Pointer {
    allocation: usize,
    distance: i64,
}

#[derive(Clone, Copy, Debug)]
enum Action {
    Alloc {
        len: i64,
        by_host: bool,
    },
    Free {
        pointer: Pointer,
        by_host: bool,
    },
    Store {
        pointer: Pointer,
        bits: i64,
        by_host: bool,
    },
    /// It prints what it loads.
    Load {
        pointer: Pointer,
        ty: Type,
    },
    /// The host allocates until the heap's table has moved, and frees it all again.
    Grow,
    Panic,
}

#[derive(Debug, PartialEq)]
enum Ending {
    Returned,
    Trapped(Trap),
    Panicked,
}

/// The host makes this allocation before the call, and reads it afterwards.
const SHARED: [i64; 4] = [65, 0, -1, 0xd800];

#[derive(Debug, PartialEq)]
struct Behaviour {
    printed: String,
    ending: Ending,
    shared: Option<Vec<i64>>,
}

/// The heap as the manual describes it. An allocation that has been freed is `None`.
struct Model {
    allocations: Vec<Option<Vec<i64>>>,
    printed: String,
}

impl Model {
    fn cell(&mut self, pointer: Pointer) -> Result<&mut i64, Ending> {
        let cells = self.allocations[pointer.allocation].as_mut();
        let cell = cells.and_then(|cells| cells.get_mut(usize::try_from(pointer.distance).ok()?));
        cell.ok_or(Ending::Trapped(Trap::OutOfBounds))
    }

    fn perform(&mut self, action: Action) -> Result<(), Ending> {
        match action {
            Action::Alloc {
                len: len @ 0..100, ..
            } => self.allocations.push(Some(vec![0; len as usize])),
            Action::Alloc { .. } => return Err(Ending::Trapped(Trap::AllocationTooLarge)),
            Action::Free { pointer, .. } => {
                let freed = self.allocations[pointer.allocation].take_if(|_| pointer.distance == 0);
                freed.ok_or(Ending::Trapped(Trap::InvalidFree))?;
            }
            Action::Store { pointer, bits, .. } => *self.cell(pointer)? = bits,
            Action::Load { pointer, ty } => {
                let bits = *self.cell(pointer)?;
                let character = u32::try_from(bits).ok().and_then(char::from_u32);
                let scalar = match ty {
                    Type::F64 => Scalar::F64(f64::from_bits(bits as u64)),
                    Type::Bool => Scalar::Bool(bits != 0),
                    Type::Char => Scalar::Char(character.unwrap_or(char::REPLACEMENT_CHARACTER)),
                    _ => Scalar::I64(bits),
                };
                self.printed += &format!("{scalar}\n");
            }
            Action::Grow => {}
            Action::Panic => return Err(Ending::Panicked),
        }
        Ok(())
    }

    /// Mostly a cell of a live allocation. A wrong one is never the address of another.
    fn random_pointer(&self, rng: &mut Rng) -> Pointer {
        loop {
            let allocation = rng.usize(..self.allocations.len());
            let len = self.allocations[allocation].as_ref().map_or(0, Vec::len) as i64;
            let wrong = [
                -1,
                len,
                REGION - 1,
                REGION << 20,
                100 * GENERATION,
                i64::MIN,
            ];
            let distance = match rng.u8(..40) {
                0 => wrong[rng.usize(..wrong.len())],
                _ if len > 0 => rng.i64(0..len),
                _ => continue,
            };
            return Pointer {
                allocation,
                distance,
            };
        }
    }

    fn random_action(&self, rng: &mut Rng) -> Action {
        let mut pointer = self.random_pointer(rng);
        let by_host = rng.u8(..4) == 0;
        match rng.u8(..120) {
            0 => Action::Panic,
            1 => Action::Alloc {
                len: rng.choice([-1, i64::MIN, 1 << 27, i64::MAX]).unwrap(),
                by_host,
            },
            2 => Action::Free { pointer, by_host },
            3..8 => Action::Grow,
            8..20 => {
                pointer.distance = 0;
                Action::Free { pointer, by_host }
            }
            20..45 => Action::Alloc {
                len: rng.i64(0..20),
                by_host,
            },
            45..80 => {
                let bits = rng
                    .choice([0, 1, 256, 0xdfff, 0x10_ffff, 0x11_0000, -1, 1 << 62])
                    .unwrap();
                Action::Store {
                    pointer,
                    bits,
                    by_host,
                }
            }
            _ => Action::Load {
                pointer,
                ty: rng
                    .choice([Type::I64, Type::F64, Type::Bool, Type::Char])
                    .unwrap(),
            },
        }
    }
}

/// The actions up to the first that ends the program, and what they should do.
fn random_actions(rng: &mut Rng) -> (Vec<Action>, Behaviour) {
    let mut model = Model {
        allocations: vec![Some(SHARED.into())],
        printed: String::new(),
    };
    let mut actions = Vec::new();
    let mut ending = Ending::Returned;
    while actions.len() < 40 && ending == Ending::Returned {
        let action = model.random_action(rng);
        actions.push(action);
        ending = model.perform(action).err().unwrap_or(Ending::Returned);
    }
    let behaviour = Behaviour {
        printed: model.printed,
        ending,
        shared: model.allocations.swap_remove(0),
    };
    (actions, behaviour)
}

fn host() -> Host<'static> {
    let grow = |heap: &mut Heap, ()| {
        let addresses: Result<Vec<i64>, Trap> = (0..70).map(|_| heap.alloc(1)).collect();
        addresses?
            .into_iter()
            .try_for_each(|address| heap.free(address))
    };
    Host::new()
        .with_typed("alloc", |heap, len: i64| heap.alloc(len as usize))
        .with_typed("free", |heap, address: i64| heap.free(address))
        .with_typed("store", |heap, (bits, address): (i64, i64)| {
            heap.cells_mut(address, 1)?[0] = bits;
            Ok(())
        })
        .with_typed("grow", grow)
        .with_typed::<(), ()>("panic", |_, ()| resume_unwind(Box::new("on purpose")))
}

/// `main`, which takes the shared allocation, and the declarations of the host's functions.
fn program(actions: &[Action]) -> Module {
    let mut builder = Builder::new("main", Signature::new([Type::I64], None));
    let mut module = Module::new();
    let mut declare = |name, params, result| -> Callee {
        let signature = Signature::new(vec![Type::I64; params], result);
        module.push(Function::new(name, signature.clone()));
        builder.callee(name, signature)
    };
    let alloc = declare("alloc", 1, Some(Type::I64));
    let free = declare("free", 1, None);
    let store = declare("store", 2, None);
    let grow = declare("grow", 0, None);
    let panic = declare("panic", 0, None);

    let mut allocations = builder.params().to_vec();
    let address = |builder: &mut Builder, allocations: &[Value], pointer: Pointer| {
        let distance = builder.constant(pointer.distance.into());
        builder.value(Op::Iadd, &[allocations[pointer.allocation], distance])
    };
    let either = |by_host, callee, op| if by_host { Op::Call(callee) } else { op };
    for &action in actions {
        match action {
            Action::Alloc { len, by_host } => {
                let len = builder.constant(len.into());
                allocations.push(builder.value(either(by_host, alloc, Op::Alloc), &[len]));
            }
            Action::Free { pointer, by_host } => {
                let address = address(&mut builder, &allocations, pointer);
                builder.effect(either(by_host, free, Op::Free), &[address]);
            }
            Action::Store {
                pointer,
                bits,
                by_host,
            } => {
                let address = address(&mut builder, &allocations, pointer);
                let bits = builder.constant(bits.into());
                builder.effect(either(by_host, store, Op::Store), &[bits, address]);
            }
            Action::Load { pointer, ty } => {
                let address = address(&mut builder, &allocations, pointer);
                let loaded = builder.value(Op::Load(ty), &[address]);
                builder.effect(Op::Print, &[loaded]);
            }
            Action::Grow => _ = builder.effect(Op::Call(grow), &[]),
            Action::Panic => _ = builder.effect(Op::Call(panic), &[]),
        }
    }
    builder.effect(Op::Return, &[]);
    module.push(builder.finish());
    module
}

type Call<E> =
    fn(&mut E, &str, &[Scalar], &mut dyn std::fmt::Write) -> Result<Option<Scalar>, RunError>;

fn observe<E>(mut engine: E, heap: fn(&mut E) -> &mut Heap, call: Call<E>) -> Behaviour {
    let shared = heap(&mut engine).alloc(SHARED.len()).unwrap();
    heap(&mut engine)
        .cells_mut(shared, SHARED.len())
        .unwrap()
        .copy_from_slice(&SHARED);
    let mut printed = String::new();
    let run = || call(&mut engine, "main", &[shared.into()], &mut printed);
    let ending = match catch_unwind(AssertUnwindSafe(run)) {
        Ok(Ok(_)) => Ending::Returned,
        Ok(Err(RunError::Trap(trap))) => Ending::Trapped(trap),
        Ok(Err(other)) => panic!("{other}"),
        Err(_) => Ending::Panicked,
    };
    Behaviour {
        printed,
        ending,
        shared: heap(&mut engine)
            .cells(shared, SHARED.len())
            .ok()
            .map(Vec::from),
    }
}

#[test]
fn both_engines_do_what_the_model_does() {
    let mut rng = Rng::with_seed(71);
    let mut endings = Vec::new();
    for _ in 0..600 {
        let (actions, expected) = random_actions(&mut rng);
        let module = program(&actions);
        let interpreter = Interpreter::new(&module, host()).unwrap();
        assert_eq!(
            observe(interpreter, Interpreter::heap, Interpreter::call),
            expected,
            "{module}"
        );
        let jit = Jit::new(&module, host()).unwrap();
        assert_eq!(observe(jit, Jit::heap, Jit::call), expected, "{module}");
        endings.push(expected.ending);
    }
    let traps = [
        Trap::OutOfBounds,
        Trap::InvalidFree,
        Trap::AllocationTooLarge,
    ]
    .map(Ending::Trapped);
    for ending in traps.iter().chain(&[Ending::Returned, Ending::Panicked]) {
        let count = endings.iter().filter(|other| *other == ending).count();
        assert!(count >= 20, "only {count} programs end in {ending:?}");
    }
}

#[test]
fn a_freed_address_stays_dead_until_its_place_has_been_reused_255_times() {
    let module = Module::new();
    let mut engine = Interpreter::new(&module, Host::new()).unwrap();
    let heap = engine.heap();
    let first = heap.alloc(1).unwrap();
    let mut latest = first;
    for reuse in 1..=255 {
        heap.free(latest).unwrap();
        latest = heap.alloc(1).unwrap();
        assert_eq!(heap.cells(first, 1).is_ok(), reuse == 255);
    }
    assert_eq!(heap.cells(0, 0), Err(Trap::OutOfBounds));
    assert_eq!(heap.cells(first, usize::MAX), Err(Trap::OutOfBounds));
}
