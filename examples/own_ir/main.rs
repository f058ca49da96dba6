//! SSA construction and repair on an IR that is not lindom's. docs/ssa.md walks through it.
//!
//! `cargo run --example own_ir`

mod duplicate;
mod glue;
mod ir;

use ir::{BlockId, Function, Inst};

const ENTRY: BlockId = 0;
const HEADER: BlockId = 1;
const BODY: BlockId = 2;
const EXIT: BlockId = 3;

/// `while n > 0 { sum = sum + n; n = n - 1 }; return sum`, where `sum` starts undefined, as zero.
fn triangle() -> Function {
    let mut func = Function::default();
    func.blocks.resize(4, Default::default());

    let argument = func.append(ENTRY, Inst::Argument);
    let minus_one = func.append(ENTRY, Inst::Const(-1));
    func.append(ENTRY, Inst::Store("n", argument));
    func.append(ENTRY, Inst::Jump);
    func.add_edge(ENTRY, HEADER);

    let n = func.append(HEADER, Inst::Load("n"));
    func.append(HEADER, Inst::BranchIfPositive(n));
    func.add_edge(HEADER, BODY);
    func.add_edge(HEADER, EXIT);

    let sum = func.append(BODY, Inst::Load("sum"));
    let new_sum = func.append(BODY, Inst::Add(sum, n));
    func.append(BODY, Inst::Store("sum", new_sum));
    let new_n = func.append(BODY, Inst::Add(n, minus_one));
    func.append(BODY, Inst::Store("n", new_n));
    func.append(BODY, Inst::Jump);
    func.add_edge(BODY, HEADER);

    let result = func.append(EXIT, Inst::Load("sum"));
    func.append(EXIT, Inst::Return(result));
    func
}

fn show(title: &str, func: &Function) {
    println!("== {title}: triangle(4) = {}", func.run(4));
    func.print();
}

fn main() {
    let mut func = triangle();
    show("with locals", &func);

    glue::construct(&mut func);
    show("in SSA form", &func);

    // This rotates the loop: the body gets a test of its own at its end.
    duplicate::duplicate(&mut func, BODY, HEADER);
    show("with the header copied", &func);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn results(func: &Function) -> [i64; 4] {
        [0, 1, 4, 100].map(|argument| func.run(argument))
    }

    fn phis_by_block(func: &Function) -> Vec<usize> {
        let is_phi = |inst: &&usize| matches!(func.insts[**inst], Inst::Phi(_));
        let count = |block: &ir::Block| block.insts.iter().filter(is_phi).count();
        func.blocks.iter().map(count).collect()
    }

    #[test]
    fn the_program_gives_the_same_at_each_stage() {
        let mut func = triangle();
        assert_eq!(results(&func), [0, 1, 10, 5050]);

        glue::construct(&mut func);
        assert_eq!(results(&func), [0, 1, 10, 5050]);
        assert_eq!(phis_by_block(&func), [0, 2, 0, 0]);
        assert!(
            !func
                .insts
                .iter()
                .any(|inst| matches!(inst, Inst::Load(_) | Inst::Store(..)))
        );

        duplicate::duplicate(&mut func, BODY, HEADER);
        assert_eq!(results(&func), [0, 1, 10, 5050]);
        assert_eq!(phis_by_block(&func), [0, 2, 2, 1, 2]);
    }
}
