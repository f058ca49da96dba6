//! The arguments of a module's `main`, for `test run` and `lindom run`.

use crate::ir::{Module, Scalar, Type};

#[derive(Debug, thiserror::Error)]
pub enum ArgumentError {
    #[error("`main({})` takes {} arguments, not {given}", types.join(", "), types.len())]
    Count {
        types: Vec<&'static str>,
        given: usize,
    },
    #[error("`{word}` is not a value of type {ty}")]
    Type { word: String, ty: &'static str },
}

/// Reads the arguments as `main`'s types, which errors call by `type_name`. If there is no `main`,
/// the call will say so.
pub fn arguments(
    module: &Module,
    words: &[impl AsRef<str>],
    type_name: fn(Type) -> &'static str,
) -> Result<Vec<Scalar>, ArgumentError> {
    let Some(main) = module.function("main") else {
        return Ok(Vec::new());
    };
    let types = main.signature().params();
    if types.len() != words.len() {
        return Err(ArgumentError::Count {
            types: types.iter().copied().map(type_name).collect(),
            given: words.len(),
        });
    }
    let mut scalars = Vec::new();
    for (word, &ty) in words.iter().zip(types) {
        let word = word.as_ref();
        scalars.push(scalar(word, ty).ok_or_else(|| ArgumentError::Type {
            word: word.into(),
            ty: type_name(ty),
        })?);
    }
    Ok(scalars)
}

fn scalar(word: &str, ty: Type) -> Option<Scalar> {
    match ty {
        Type::I64 => word.parse().ok().map(Scalar::I64),
        Type::F64 => word.parse().ok().map(Scalar::F64),
        Type::Bool => word.parse().ok().map(Scalar::Bool),
        Type::Char => word.parse().ok().map(Scalar::Char),
    }
}
