//! What every pass is.

use super::Context;
use crate::ir::Module;

/// A transformation of one function.
///
/// ```
/// use lindom::ir::{Module, Op};
/// use lindom::passes::{Context, Pass, Pipeline};
///
/// struct Silence;
///
/// impl Pass for Silence {
///     fn name(&self) -> &str {
///         "silence"
///     }
///
///     fn run(&mut self, cx: &mut Context) {
///         let func = cx.func();
///         let insts = cx.dominators().preorder().flat_map(|block| func.insts(block));
///         let prints: Vec<_> = insts.filter(|&inst| func[inst].op() == Op::Print).collect();
///         cx.edit(|func| {
///             for inst in prints {
///                 func.remove(inst);
///             }
///         });
///     }
/// }
///
/// let mut module: Module = "function %f() {\nentry:\n    print\n    return\n}".parse()?;
/// Pipeline::standard().then(Silence).run(&mut module)?;
/// assert!(!module.to_string().contains("print"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Pass {
    /// The name that reports and pass lists use.
    fn name(&self) -> &str;

    /// Transforms a valid function, which is no declaration, into another.
    fn run(&mut self, cx: &mut Context);
}

/// A transformation of a whole module. To analyze one of its functions, wrap that in a [`Context`].
///
/// ```
/// use lindom::ir::Module;
/// use lindom::passes::{ModulePass, Pipeline};
///
/// struct DropTests;
///
/// impl ModulePass for DropTests {
///     fn name(&self) -> &str {
///         "drop-tests"
///     }
///
///     fn run(&mut self, module: &mut Module) {
///         let functions = std::mem::take(module).into_iter();
///         *module = functions.filter(|func| !func.name().starts_with("test_")).collect();
///     }
/// }
///
/// let mut module: Module = "function %test_f() {\nentry:\n    return\n}".parse()?;
/// Pipeline::standard().then_module(DropTests).run(&mut module)?;
/// assert!(module.functions().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait ModulePass {
    /// The name that reports and pass lists use.
    fn name(&self) -> &str;

    /// Transforms a valid module into another.
    fn run(&mut self, module: &mut Module);
}
