//! Which format a file is in.

use super::Format;
use crate::formats::{Fault, Problem, Source};
use clap::ValueEnum;
use std::path::Path;

impl Format {
    /// The format that the user chose, else the extension's, else the content's.
    pub fn of(source: &Source, chosen: Option<Self>) -> Result<Self, Fault> {
        let by_extension =
            || Self::from_str(Path::new(&source.name).extension()?.to_str()?, true).ok();
        let unknown =
            "cannot tell the format; name it with --input-format ir, cfg, bril, clif, llvm or dot";
        let cause = if source.text.trim().is_empty() {
            "the input is empty"
        } else {
            unknown
        };
        chosen
            .or_else(by_extension)
            .or_else(|| by_content(&source.text))
            .ok_or(Problem::rule(cause).into())
    }
}

/// Judges by the first line that is no comment.
fn by_content(text: &str) -> Option<Format> {
    let is_comment =
        |line: &str| line.is_empty() || line.starts_with(['#', ';']) || line.starts_with("//");
    let mut lines = text.lines().map(str::trim).filter(|line| !is_comment(line));
    let line = lines.next()?;
    let mut words = line.split_whitespace();
    let (first, second) = (words.next()?, words.next().unwrap_or(""));
    let keyword = first.split(['{', '"']).next()?.to_ascii_lowercase();
    Some(match &*keyword {
        _ if second == "->" => Format::Cfg,
        "digraph" | "strict" => Format::Dot,
        "graph" if line.contains('{') || lines.next().is_some_and(|next| next.starts_with('{')) => {
            Format::Dot
        }
        "graph" | "def" => Format::Cfg,
        "use" if !line.contains("->") && line.contains(':') => Format::Cfg,
        "target" if matches!(second, "triple" | "datalayout") => Format::Llvm,
        "declare" if !line.contains('@') => Format::Ir,
        "define" | "declare" | "source_filename" | "attributes" | "module" => Format::Llvm,
        "set" | "target" | "feature" => Format::Clif,
        "test" | "function" => ir_or_clif(text),
        "from" | "struct" => Format::Bril,
        _ if line.starts_with("/*") => Format::Dot,
        _ if line.starts_with(['@', '%', '$', '!']) && second == "=" => Format::Llvm,
        _ if line.starts_with(['@', '{']) => Format::Bril,
        _ if line.contains("->") => Format::Cfg,
        _ => return None,
    })
}

/// The two look alike on purpose. Cranelift's blocks all have numbers for names.
fn ir_or_clif(text: &str) -> Format {
    let code = || {
        text.lines()
            .filter_map(|line| line.split(';').next())
            .map(str::trim)
    };
    let is_numbered = |label: &str| {
        label
            .strip_prefix("block")
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    let could_be_clif = code().filter(|line| line.ends_with(':')).all(is_numbered)
        && !code().any(|line| line.starts_with("var "));
    if could_be_clif && text.parse::<crate::ir::Module>().is_err() {
        Format::Clif
    } else {
        Format::Ir
    }
}
