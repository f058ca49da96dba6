//! Bril's types and constants.

use super::unsupported;
use crate::formats::Problem;
use crate::ir::{self, Scalar};
use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Type {
    pub base: ir::Type,
    /// How many times `ptr<...>` stands around it.
    pub pointers: usize,
}

/// Bril's word for one of our types.
pub fn type_name(ty: ir::Type) -> &'static str {
    match ty {
        ir::Type::I64 => "int",
        ir::Type::F64 => "float",
        ir::Type::Bool => "bool",
        ir::Type::Char => "char",
    }
}

impl Type {
    pub fn named(name: &str) -> Result<Self, Problem> {
        let base = ir::Type::ALL.into_iter().find(|&ty| type_name(ty) == name);
        base.map(Self::from)
            .ok_or_else(|| unsupported("a type", name))
    }

    /// A pointer becomes an `i64`.
    pub fn lowered(self) -> ir::Type {
        if self.pointers > 0 {
            ir::Type::I64
        } else {
            self.base
        }
    }

    pub fn with_article(self) -> String {
        let article = if self == ir::Type::I64.into() {
            "an"
        } else {
            "a"
        };
        format!("{article} {self}")
    }
}

impl From<ir::Type> for Type {
    fn from(base: ir::Type) -> Self {
        Self { base, pointers: 0 }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let open = "ptr<".repeat(self.pointers);
        let close = ">".repeat(self.pointers);
        write!(f, "{open}{}{close}", type_name(self.base))
    }
}

/// Doubles hold every integer up to this exactly.
const MAX_EXACT: f64 = (1_u64 << 53) as f64;

/// A number as it is written. Where the type says so, `1` is a float, and `1.0` an integer.
pub fn number(text: &str, ty: Option<Type>) -> Result<Scalar, Problem> {
    let has_digits = text.contains(|c: char| c.is_ascii_digit());
    let integer = text.parse::<i64>().ok();
    let float = text.parse::<f64>().ok().filter(|_| has_digits);
    let whole = float.filter(|float| float.fract() == 0.0 && float.abs() < MAX_EXACT);
    match ty.map(Type::lowered) {
        Some(ir::Type::I64) => {
            let integer = integer.or(whole.map(|float| float as i64));
            integer
                .map(Scalar::I64)
                .ok_or_else(|| unsupported("a 64-bit integer", text))
        }
        Some(ir::Type::F64) => float
            .map(Scalar::F64)
            .ok_or_else(|| unsupported("a constant", text)),
        _ => {
            let scalar = integer.map(Scalar::I64).or(float.map(Scalar::F64));
            scalar.ok_or_else(|| unsupported("a constant", text))
        }
    }
}
