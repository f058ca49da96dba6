//! The formats, and which reader takes each.

use super::{Fault, Flow, Problem, Repeats, Source, bril, cfg, clif, dot, edges, entry, ir, llvm};
use crate::ir::Module;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Ir,
    Cfg,
    /// Text or JSON
    #[value(alias = "json", alias = "bril-json")]
    Bril,
    Clif,
    #[value(alias = "ll")]
    Llvm,
    #[value(alias = "gv")]
    Dot,
    /// Two columns: source and target
    Edges,
}

/// A file's functions, parsed as they are asked for where the format allows. An error ends them.
pub type Flows<'a> = Box<dyn Iterator<Item = Result<Flow<'a>, Fault>> + 'a>;

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Keep each block's code, for pictures.
    pub with_code: bool,
    /// Look for variables also where that takes time.
    pub with_variables: bool,
    /// Take IR that does not verify.
    pub unverified: bool,
    /// Make a function of each connected part of a graph that does not say where it starts.
    pub in_parts: bool,
}

impl Format {
    pub fn flows(self, source: &Source, options: Options) -> Flows<'_> {
        let text = &source.text;
        let with_code = options.with_code;
        let with_entries = |flows| entry::choose(flows, options.in_parts);
        let flows = match self {
            Self::Ir => {
                let module = if options.unverified {
                    ir::parse(source)
                } else {
                    self.module(source)
                };
                each(module.map(ir::definitions), move |func| {
                    ir::flow(&func, with_code)
                })
            }
            Self::Cfg => until_error(cfg::Reader::new(text), cfg::Reader::next_graph),
            Self::Bril => each(bril::parse(text), move |func| func.flow(with_code)),
            Self::Clif => until_error(
                clif::outline::Reader::new(text, with_code),
                clif::outline::Reader::next_function,
            ),
            Self::Llvm => until_error(
                llvm::Reader::new(text, options),
                llvm::Reader::next_function,
            ),
            Self::Dot => each(dot::read(text, with_code).and_then(with_entries), Ok),
            Self::Edges => each(
                edges::read(text)
                    .and_then(|flow| with_entries(vec![entry::Unrooted::unknown(flow)])),
                Ok,
            ),
        };
        let mut names = Repeats::default();
        let mut titles = Repeats::default();
        Box::new(flows.map(move |flow| {
            let mut flow = flow?;
            flow.number_repeats(&mut names, &mut titles);
            source.check_intact(|| flow.names()).map(|()| flow)
        }))
    }

    /// The file as a program that verifies.
    pub fn module(self, source: &Source) -> Result<Module, Fault> {
        let module = self.unverified_module(source)?;
        module.verify()?;
        Ok(module)
    }

    pub fn unverified_module(self, source: &Source) -> Result<Module, Fault> {
        let module = match self {
            Self::Ir => return ir::parse(source),
            Self::Bril => bril::read(&source.text)?,
            _ => {
                return Err(Problem::rule(
                    "this command takes lindom's IR or Bril; `analyze` takes this file",
                )
                .into());
            }
        };
        source.check_intact(|| [module.to_string()])?;
        Ok(module)
    }
}

fn until_error<'a, R: 'a>(
    reader: R,
    next: fn(&mut R) -> Result<Option<Flow<'a>>, Fault>,
) -> Flows<'a> {
    let mut reader = Some(reader);
    Box::new(std::iter::from_fn(move || {
        let item = next(reader.as_mut()?).transpose();
        reader.take_if(|_| !matches!(item, Some(Ok(_))));
        item
    }))
}

fn each<'a, T: 'a>(
    items: Result<Vec<T>, Fault>,
    convert: impl Fn(T) -> Result<Flow<'a>, Fault> + 'a,
) -> Flows<'a> {
    match items {
        Ok(items) => Box::new(items.into_iter().map(convert)),
        Err(fault) => Box::new(std::iter::once(Err(fault))),
    }
}
