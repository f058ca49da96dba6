//! Reading a file as text, however it was saved.

use super::{Diagnostic, Fault, Problem};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

const MAX_MEBIBYTES: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8, or a legacy encoding that agrees with it on ASCII.
    Bytes,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// By the byte-order mark, or else by the zero half of a first ASCII character.
    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Self::Utf16Le,
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Self::Utf16Be,
            _ => Self::Bytes,
        }
    }

    /// Turns UTF-16 into UTF-8, and leaves all else as it is.
    pub fn decode(self, bytes: Vec<u8>) -> Result<Vec<u8>, Problem> {
        let unit = match self {
            Self::Bytes => return Ok(bytes),
            Self::Utf16Le => u16::from_le_bytes,
            Self::Utf16Be => u16::from_be_bytes,
        };
        let (pairs, odd) = bytes.as_chunks();
        let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
        let text = text.ok().filter(|_| odd.is_empty());
        text.map(String::into_bytes).ok_or(Problem::rule(
            "the file starts as UTF-16, but is cut short or damaged",
        ))
    }

    /// The reverse of `decode`.
    pub fn encode(self, bytes: Vec<u8>) -> Vec<u8> {
        let unit = match self {
            Self::Bytes => return bytes,
            Self::Utf16Le => u16::to_le_bytes,
            Self::Utf16Be => u16::to_be_bytes,
        };
        String::from_utf8_lossy(&bytes)
            .encode_utf16()
            .flat_map(unit)
            .collect()
    }
}

pub struct Source {
    pub name: String,
    /// Without a byte-order mark. A line ends in LF or CRLF.
    pub text: String,
    /// Whether bytes that are not UTF-8 were replaced. That is harmless only in comments.
    lossy: bool,
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Box<Diagnostic>> {
    let limit = (MAX_MEBIBYTES as u64) << 20;
    let read = || -> io::Result<Option<Vec<u8>>> {
        let (mut reader, size): (Box<dyn Read>, _) = if path == "-" {
            (Box::new(io::stdin()), 0)
        } else {
            let file = File::open(path)?;
            let size = file.metadata()?.len();
            (Box::new(file), size)
        };
        if size > limit {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize + 1)?;
        // Stop at once on an endless stream of zeros. No text has four in a row.
        reader.by_ref().take(4).read_to_end(&mut bytes)?;
        if bytes != [0; 4] {
            reader.by_ref().take(limit - 4).read_to_end(&mut bytes)?;
            if reader.read(&mut [0])? > 0 {
                return Ok(None);
            }
        }
        Ok(Some(bytes))
    };
    let bytes = read()
        .map_err(Problem::other)
        .and_then(|bytes| bytes.ok_or(Problem::Limit(MAX_MEBIBYTES, "MiB in a file")));
    bytes.map_err(|problem| Diagnostic::in_file(name_of(path), problem))
}

fn name_of(path: &Path) -> String {
    if path == "-" {
        "<stdin>".into()
    } else {
        path.display().to_string()
    }
}

impl Source {
    pub fn read(path: &Path) -> Result<Self, Box<Diagnostic>> {
        Self::from_bytes(path, read_bytes(path)?)
    }

    pub fn from_bytes(path: &Path, bytes: Vec<u8>) -> Result<Self, Box<Diagnostic>> {
        let name = name_of(path);
        let (text, lossy) = decode(bytes).map_err(|problem| Diagnostic::in_file(&name, problem))?;
        let source = Self { name, text, lossy };
        match source.text.find('\0') {
            Some(offset) => Err(source.error(
                Problem::rule("a zero byte: this is not text in UTF-8 or UTF-16").at(offset),
            )),
            None => Ok(source),
        }
    }

    pub fn error(&self, fault: impl Into<Fault>) -> Box<Diagnostic> {
        let mut fault: Fault = fault.into();
        let rest = &self.text[self
            .text
            .floor_char_boundary(fault.offset.unwrap_or(usize::MAX))..];
        // Names that differ only in such bytes look alike, so any error about one may mislead.
        if self.lossy
            && rest
                .split_whitespace()
                .next()
                .is_some_and(|word| word.contains(char::REPLACEMENT_CHARACTER))
        {
            fault.problem = not_utf8();
        }
        Box::new(Diagnostic::new(&self.name, &self.text, fault))
    }

    /// Fails if text that was read from this source, and matters, has lost bytes.
    pub fn check_intact<S: AsRef<str>, I: IntoIterator<Item = S>>(
        &self,
        texts: impl FnOnce() -> I,
    ) -> Result<(), Fault> {
        let is_part = |c: char| c.is_alphanumeric() || c == char::REPLACEMENT_CHARACTER;
        for text in self.lossy.then(texts).into_iter().flatten() {
            if let Some(word) = text
                .as_ref()
                .split(|c| !is_part(c))
                .find(|word| word.contains(char::REPLACEMENT_CHARACTER))
            {
                return Err(Fault {
                    problem: not_utf8(),
                    offset: self.text.find(word),
                });
            }
        }
        Ok(())
    }
}

fn not_utf8() -> Problem {
    Problem::rule(
        "this name is not UTF-8, and its encoding cannot be known; save the file as UTF-8",
    )
}

fn decode(bytes: Vec<u8>) -> Result<(String, bool), Problem> {
    match bytes[..] {
        [b'B', b'C', 0xc0, 0xde, ..] | [0xde, 0xc0, 0x17, 0x0b, ..] => {
            return Err(Problem::rule(
                "this is LLVM bitcode; convert it to text with `llvm-dis FILE -o FILE.ll`",
            ));
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(Problem::rule("this is UTF-32; save it as UTF-8"));
        }
        _ => {}
    }
    let mut bytes = Encoding::of(&bytes).decode(bytes)?;
    if bytes.contains(&b'\r') {
        for index in 0..bytes.len() {
            if bytes[index] == b'\r'
                && !matches!(bytes[index + 1..], [b'\n', ..] | [b'\r', b'\n', ..])
            {
                bytes[index] = b'\n';
            }
        }
    }
    // Old DOS tools end a file with Ctrl-Z.
    bytes.pop_if(|last| *last == 0x1a);
    let (mut text, lossy) = match String::from_utf8(bytes) {
        Ok(text) => (text, false),
        Err(error) => (String::from_utf8_lossy(error.as_bytes()).into_owned(), true),
    };
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok((text, lossy))
}
