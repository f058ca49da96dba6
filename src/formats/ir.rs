//! lindom's own IR, as a module and as flows.

use super::flow::{BlockId, Flow, FlowBuilder};
use crate::FlowGraph;
use crate::entity::{EntityRef, SecondaryMap};
use crate::formats::{Fault, Source};
use crate::ir::{Block, Function, Module, Op, Printer};

/// The module that an `.ir` file holds, not yet verified.
pub fn parse(source: &Source) -> Result<Module, Fault> {
    let module: Module = source.text.parse()?;
    source.check_intact(|| [module.to_string()])?;
    Ok(module)
}

/// Blocks keep their order.
pub fn flow(func: &Function, with_code: bool) -> Result<Flow<'static>, Fault> {
    let (printer, mut builder) = (Printer::new(func), FlowBuilder::default());
    let mut ids = SecondaryMap::<Block, BlockId>::new();
    for block in func.blocks() {
        ids[block] = builder.block(printer.block(block).to_owned())?;
    }
    let mut variables: Vec<_> = func
        .variables()
        .map(|variable| (printer.variable(variable).to_owned().into(), Vec::new()))
        .collect();
    let mut code = Vec::new();
    for block in func.blocks() {
        builder.connect(
            &[ids[block]],
            &func.successors(block).map(|to| ids[to]).collect::<Vec<_>>(),
        )?;
        for inst in func.insts(block) {
            if let Op::Write(variable) = func[inst].op() {
                variables[variable.index()].1.push(ids[block]);
            }
        }
        if with_code {
            let label = (!func.params(block).is_empty()).then(|| printer.label(block).to_string());
            let lines = label
                .into_iter()
                .chain(func.insts(block).map(|inst| printer.inst(inst).to_string()));
            code.push(lines.collect::<Vec<_>>().join("\n").into());
        }
    }
    Ok(Flow {
        variables,
        code,
        ..builder.finish(func.name().to_owned(), None)?
    })
}
