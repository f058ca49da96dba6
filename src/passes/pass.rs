//! What every pass is.

use super::Context;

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
