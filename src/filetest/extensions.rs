//! What a user has added to the runner: passes, and host functions.

use crate::ir::Host;
use crate::passes::{Pipeline, PipelineError};

struct Registered {
    name: String,
    /// A pipeline of just this pass.
    make: Box<dyn Fn() -> Pipeline>,
}

/// Each is kept as a way to make it, so that no state leaks from one test into the next.
#[derive(Default)]
pub(super) struct Extensions {
    passes: Vec<Registered>,
    make_host: Option<Box<dyn Fn() -> Host<'static>>>,
}

impl Extensions {
    pub fn add_pass(&mut self, name: String, make: impl Fn() -> Pipeline + 'static) {
        let make = Box::new(make);
        self.passes.push(Registered { name, make });
    }

    pub fn set_host(&mut self, make: impl Fn() -> Host<'static> + 'static) {
        self.make_host = Some(Box::new(make));
    }

    pub fn host(&self) -> Host<'static> {
        self.make_host
            .as_ref()
            .map_or_else(Host::new, |make| make())
    }

    pub fn pass_names(&self) -> impl Iterator<Item = &str> {
        self.passes.iter().map(|pass| pass.name.as_str())
    }

    pub fn has_pass(&self, name: &str) -> bool {
        self.pass_names().any(|own| own == name)
    }

    /// The user's names come first, so that a pass that lindom gains later cannot take one over.
    pub fn pipeline(&self, names: &str) -> Result<Pipeline, PipelineError> {
        let mut pipeline = Pipeline::new();
        for name in names.split(',') {
            match self.passes.iter().rfind(|pass| pass.name == name) {
                Some(pass) => pipeline.append((pass.make)()),
                None => pipeline.append(name.parse()?),
            }
        }
        Ok(pipeline)
    }
}
