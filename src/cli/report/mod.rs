//! Results as text, JSON, DOT and HTML.

pub mod dot;
mod facts;
pub mod html;
pub mod json;
pub mod text;

pub use facts::{Facts, Request, Show};
