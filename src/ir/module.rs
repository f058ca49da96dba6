//! Functions that call each other by name.

use super::{Function, VerifyError, VerifyErrorKind};
use alloc::vec::Vec;
use hashbrown::HashMap;

/// A list of functions: what an `.ir` file holds. It parses from a string and prints as one.
///
/// ```
/// use lindom::ir::Module;
///
/// let text = "function %main() {\nentry:\n    return\n}\n";
/// let module: Module = text.parse()?;
/// assert!(module.verify().is_ok() && module.function("main").is_some());
/// assert_eq!(module.to_string(), text);
/// # Ok::<(), lindom::ir::ParseError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Module {
    functions: Vec<Function>,
}

impl Module {
    /// A module without functions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a function or a declaration.
    pub fn push(&mut self, func: Function) {
        self.functions.push(func);
    }

    /// The functions, in order.
    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// The functions, to change.
    pub fn functions_mut(&mut self) -> &mut [Function] {
        &mut self.functions
    }

    /// The function with this name. O(n).
    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.iter().find(|func| func.name() == name)
    }

    /// Verifies each function, and that each callee is here with the signature that its caller expects.
    ///
    /// # Errors
    /// The first fault found.
    pub fn verify(&self) -> Result<(), VerifyError> {
        let mut signatures = HashMap::new();
        for func in &self.functions {
            if signatures.insert(func.name(), func.signature()).is_some() {
                return Err(VerifyError::new(
                    func,
                    None,
                    VerifyErrorKind::DuplicateFunction,
                ));
            }
        }
        for func in &self.functions {
            for callee in func.callees.values() {
                if signatures.get(callee.name.as_str()) != Some(&&callee.signature) {
                    let kind = VerifyErrorKind::UnknownCallee(callee.name.clone());
                    return Err(VerifyError::new(func, None, kind));
                }
            }
            func.verify()?;
        }
        Ok(())
    }
}

impl FromIterator<Function> for Module {
    fn from_iter<I: IntoIterator<Item = Function>>(functions: I) -> Self {
        Self {
            functions: functions.into_iter().collect(),
        }
    }
}

impl IntoIterator for Module {
    type Item = Function;
    type IntoIter = alloc::vec::IntoIter<Function>;

    fn into_iter(self) -> Self::IntoIter {
        self.functions.into_iter()
    }
}
