//! The arguments of a module's `main`, for `test run` and `lindom run`.

use crate::ir::{Module, Scalar, Signature, Type};

#[derive(Debug, thiserror::Error)]
pub enum ArgumentError {
    #[error("`main{signature}` takes {} arguments, not {given}", signature.params().len())]
    Count { signature: Signature, given: usize },
    #[error("`{word}` is not a value of type {ty}")]
    Type { word: String, ty: Type },
}

/// Reads the arguments as `main`'s types. If there is no `main`, the call will say so.
pub fn arguments(module: &Module, words: &[impl AsRef<str>]) -> Result<Vec<Scalar>, ArgumentError> {
    let Some(main) = module.function("main") else {
        return Ok(Vec::new());
    };
    let types = main.signature().params();
    if types.len() != words.len() {
        return Err(ArgumentError::Count {
            signature: main.signature().clone(),
            given: words.len(),
        });
    }
    let typed_words = words.iter().zip(types);
    typed_words
        .map(|(word, &ty)| scalar(word.as_ref(), ty))
        .collect()
}

fn scalar(word: &str, ty: Type) -> Result<Scalar, ArgumentError> {
    let scalar = match ty {
        Type::I64 => word.parse().ok().map(Scalar::I64),
        Type::F64 => word.parse().ok().map(Scalar::F64),
        Type::Bool => word.parse().ok().map(Scalar::Bool),
        Type::Char => word.parse().ok().map(Scalar::Char),
    };
    scalar.ok_or_else(|| ArgumentError::Type {
        word: word.into(),
        ty,
    })
}
