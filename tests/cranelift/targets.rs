//! Compiling for machines other than this one.

use super::optimizer::{optimized, parse};
use lindom::cranelift::codegen::control::ControlPlane;
use lindom::cranelift::codegen::ir::Function;
use lindom::cranelift::codegen::settings::{self, Configurable};
use lindom::cranelift::codegen::{Context, isa};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

static TARGETS: LazyLock<[isa::OwnedTargetIsa; 3]> = LazyLock::new(|| {
    ["aarch64", "riscv64", "s390x"].map(|name| {
        let mut flags = settings::builder();
        flags.set("opt_level", "speed").unwrap();
        flags.enable("preserve_frame_pointers").unwrap();
        flags.enable("enable_multi_ret_implicit_sret").unwrap();
        flags.set("enable_verifier", "false").unwrap();
        let mut target = isa::lookup_by_name(name).unwrap();
        if name == "riscv64" {
            target.enable("has_v").unwrap();
        }
        target.finish(settings::Flags::new(flags)).unwrap()
    })
});

/// Some back ends panic on what they cannot compile.
fn compiles(func: &Function, target: &dyn isa::TargetIsa) -> bool {
    let mut context = Context::for_function(func.clone());
    let compile = || {
        context
            .compile(target, &mut ControlPlane::default())
            .is_ok()
    };
    catch_unwind(AssertUnwindSafe(compile)).unwrap_or(false)
}

/// Each target that compiles all of `before` must compile `after`. Returns how many compile `after`.
#[track_caller]
pub fn check_still_compiles(before: &[&Function], after: &Function) -> usize {
    let mut count = 0;
    for target in &*TARGETS {
        if compiles(after, &**target) {
            count += 1;
        } else {
            let did_compile = before.iter().all(|func| compiles(func, &**target));
            assert!(
                !did_compile,
                "{} no longer compiles\n{after}",
                target.name()
            );
        }
    }
    count
}

#[test]
fn a_small_vector_that_may_be_unwritten() {
    for ty in ["i8x2", "i8x4", "i16x2", "i8x8", "i32x2", "f32x2"] {
        let before = parse(&format!(
            "function %f(i64, i64) system_v {{
                ss0 = explicit_slot 8
            block0(v0: i64, v1: i64):
                v2 = stack_addr.i64 ss0
                brif v0, block1, block2
            block1:
                v3 = load.{ty} v1
                store v3, v2
                jump block2
            block2:
                v4 = load.{ty} v2
                store v4, v1+32
                return
            }}"
        ));
        let (after, counts) = optimized(&before);
        assert_eq!(counts.slots, 1);
        assert!(check_still_compiles(&[&before], &after) > 0, "{ty}");
    }
}

#[test]
fn a_wide_scalar_at_the_end_of_the_offsets() {
    for access in [
        "v3 = load.i128 v2\nstore v3, v0",
        "v3 = load.i128 v0\nstore v3, v2",
    ] {
        let before = parse(&format!(
            "function %f(i64) system_v {{
            block0(v0: i64):
                v1 = iconst.i64 0x7fff_fff8
                v2 = iadd v0, v1
                {access}
                return
            }}"
        ));
        assert_eq!(check_still_compiles(&[&before], &optimized(&before).0), 3);
    }
}
