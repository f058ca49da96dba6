//! Types, the scalars that inhabit them, and signatures.

use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};

/// The type of a value or variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// A wrapping 64-bit integer, or an address in the heap.
    I64,
    /// An IEEE 754 double.
    F64,
    /// `true` or `false`.
    Bool,
    /// A Unicode scalar value.
    Char,
}

impl Type {
    pub(crate) const ALL: [Self; 4] = [Self::I64, Self::F64, Self::Bool, Self::Char];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::I64 => "i64",
            Self::F64 => "f64",
            Self::Bool => "bool",
            Self::Char => "char",
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A constant, argument or result. Two are equal if their types and bits are.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is its `Type`")]
pub enum Scalar {
    I64(i64),
    F64(f64),
    Bool(bool),
    Char(char),
}

impl Scalar {
    /// Its type.
    #[inline]
    pub fn ty(self) -> Type {
        match self {
            Self::I64(_) => Type::I64,
            Self::F64(_) => Type::F64,
            Self::Bool(_) => Type::Bool,
            Self::Char(_) => Type::Char,
        }
    }

    #[inline]
    pub(crate) fn to_bits(self) -> u64 {
        match self {
            Self::I64(value) => value as u64,
            Self::F64(value) => value.to_bits(),
            Self::Bool(value) => value.into(),
            Self::Char(value) => value.into(),
        }
    }

    /// Any bits give some scalar, since a load may read a cell as another type than it was stored.
    #[inline]
    pub(crate) fn from_bits(ty: Type, bits: u64) -> Self {
        match ty {
            Type::I64 => Self::I64(bits as i64),
            Type::F64 => Self::F64(f64::from_bits(bits)),
            Type::Bool => Self::Bool(bits != 0),
            Type::Char => Self::Char(to_char(bits).unwrap_or(char::REPLACEMENT_CHARACTER)),
        }
    }
}

macro_rules! scalar_from {
    ($($variant:ident($ty:ty)),*) => {$(
        impl From<$ty> for Scalar {
            fn from(value: $ty) -> Self {
                Self::$variant(value)
            }
        }
    )*};
}

scalar_from!(I64(i64), F64(f64), Bool(bool), Char(char));

pub(super) fn to_char(bits: u64) -> Option<char> {
    char::from_u32(bits.try_into().ok()?)
}

impl PartialEq for Scalar {
    fn eq(&self, other: &Self) -> bool {
        (self.ty(), self.to_bits()) == (other.ty(), other.to_bits())
    }
}

impl Eq for Scalar {}

impl Hash for Scalar {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.to_bits().hash(state);
    }
}

/// As `print` shows it. Floats follow Bril: 17 decimals, with an exponent beyond 10^±10.
impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::I64(value) => write!(f, "{value}"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Char(value) => write!(f, "{value}"),
            Self::F64(f64::INFINITY) => f.write_str("Infinity"),
            Self::F64(f64::NEG_INFINITY) => f.write_str("-Infinity"),
            Self::F64(value) if value.abs() >= 1e10 => {
                f.write_str(&alloc::format!("{value:.17e}").replace('e', "e+"))
            }
            Self::F64(value) if value.abs() <= 1e-10 && value != 0.0 => write!(f, "{value:.17e}"),
            Self::F64(value) => write!(f, "{value:.17}"),
        }
    }
}

/// What a function takes and returns.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    params: Vec<Type>,
    result: Option<Type>,
}

impl Signature {
    /// A signature with these parameters, and at most one result.
    pub fn new(params: impl IntoIterator<Item = Type>, result: Option<Type>) -> Self {
        Self {
            params: params.into_iter().collect(),
            result,
        }
    }

    /// The types of the parameters.
    pub fn params(&self) -> &[Type] {
        &self.params
    }

    /// The type of the result.
    pub fn result(&self) -> Option<Type> {
        self.result
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({})", super::text::commas(&self.params))?;
        if let Some(result) = self.result {
            write!(f, " -> {result}")?;
        }
        Ok(())
    }
}
