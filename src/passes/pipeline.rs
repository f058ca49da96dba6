//! Passes in sequence.

use super::{Adce, Context, Gvn, Licm, SimplifyCfg, Ssa};
use crate::FlowGraph;
use crate::ir::{Function, Module, VerifyError};
use alloc::{boxed::Box, string::String, vec::Vec};
use core::{fmt, str::FromStr};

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
///         cx.edit(|func| prints.into_iter().for_each(|inst| func.remove(inst)));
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

/// A list of passes that share their analyses.
///
/// It parses from names with commas between: `ssa`, `ssa-semi-pruned`, `ssa-minimal`, `gvn`, `adce`,
/// `simplify-cfg`, `licm`, and also `all` for the [standard](Self::standard) list and `none`.
///
/// ```
/// use lindom::{ir::Module, passes::Pipeline};
///
/// let mut module: Module = "function %f() {\nentry:\n    unused = iconst 1\n    return\n}".parse()?;
/// "ssa,adce".parse::<Pipeline>()?.run(&mut module)?;
/// assert!(!module.to_string().contains("unused"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
pub struct Pipeline {
    passes: Vec<Box<dyn Pass>>,
}

fn built_in() -> [Box<dyn Pass>; 7] {
    [
        Box::new(Ssa::Pruned),
        Box::new(Ssa::SemiPruned),
        Box::new(Ssa::Minimal),
        Box::new(Gvn),
        Box::new(Adce),
        Box::new(SimplifyCfg),
        Box::new(Licm),
    ]
}

impl Pipeline {
    /// A pipeline without passes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Every pass, in a good order. The order may improve from one release to the next.
    pub fn standard() -> Self {
        Self::new()
            .then(Ssa::Pruned)
            .then(Gvn)
            .then(SimplifyCfg)
            .then(Licm)
            .then(Gvn)
            .then(Adce)
            .then(SimplifyCfg)
    }

    /// Adds a pass at the end.
    #[must_use]
    pub fn then(mut self, pass: impl Pass + 'static) -> Self {
        self.passes.push(Box::new(pass));
        self
    }

    #[cfg(feature = "filetest")]
    pub(crate) fn push(&mut self, pass: Box<dyn Pass>) {
        self.passes.push(pass);
    }

    #[cfg(feature = "filetest")]
    pub(crate) fn append(&mut self, other: Self) {
        self.passes.extend(other.passes);
    }

    /// Verifies `module`, then runs the passes on each of its functions.
    ///
    /// # Errors
    /// If it does not verify. It is then unchanged.
    pub fn run(&mut self, module: &mut Module) -> Result<(), VerifyError> {
        module.verify()?;
        module
            .functions_mut()
            .iter_mut()
            .try_for_each(|func| self.run_function(func, |_, _| Ok(())))
    }

    /// Runs the passes on one function, which must be valid, and shows it to `after` with the name
    /// of each pass as that ends. With `|_, func| func.verify()`, this verifies each step.
    ///
    /// # Errors
    /// The first that `after` returns.
    pub fn run_function<E>(
        &mut self,
        func: &mut Function,
        mut after: impl FnMut(&str, &Function) -> Result<(), E>,
    ) -> Result<(), E> {
        if func.entry().is_none() {
            return Ok(());
        }
        let mut cx = Context::new(func);
        self.passes.iter_mut().try_for_each(|pass| {
            pass.run(&mut cx);
            after(pass.name(), cx.func())
        })
    }
}

impl FromStr for Pipeline {
    type Err = PipelineError;

    fn from_str(names: &str) -> Result<Self, PipelineError> {
        let mut passes = Vec::new();
        for name in names.split(',').map(str::trim) {
            match built_in().into_iter().find(|pass| pass.name() == name) {
                Some(pass) => passes.push(pass),
                None if name == "all" => passes.extend(Self::standard().passes),
                None if name == "none" => {}
                None => return Err(PipelineError::UnknownPass(name.into())),
            }
        }
        Ok(Self { passes })
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.passes.iter().map(|pass| pass.name()))
            .finish()
    }
}

/// Why a list of names is no [`Pipeline`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PipelineError {
    /// No pass has this name.
    UnknownPass(String),
}

impl fmt::Display for PipelineError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::UnknownPass(name) = self;
        write!(f, "unknown pass `{name}`; the passes are ")?;
        built_in()
            .iter()
            .try_for_each(|pass| write!(f, "{}, ", pass.name()))?;
        f.write_str("all and none")
    }
}

impl core::error::Error for PipelineError {}
