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
    let problem = match read_within_limit(path) {
        Ok(Some(bytes)) => return Ok(bytes),
        Ok(None) => Problem::Limit(MAX_MEBIBYTES, "MiB in a file"),
        Err(error) => Problem::other(error),
    };
    Err(Diagnostic::in_file(name_of(path), problem))
}

/// `None` if the file is too large.
fn read_within_limit(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let limit = (MAX_MEBIBYTES as u64) << 20;
    let mut bytes = Vec::new();
    let mut reader: Box<dyn Read> = if path == "-" {
        Box::new(io::stdin())
    } else {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        if size > limit {
            return Ok(None);
        }
        bytes.try_reserve_exact(size as usize + 1)?;
        Box::new(file)
    };
    // Stop at once on an endless stream of zeros. No text has four in a row.
    reader.by_ref().take(4).read_to_end(&mut bytes)?;
    if bytes == [0; 4] {
        return Ok(Some(bytes));
    }
    reader.by_ref().take(limit - 4).read_to_end(&mut bytes)?;
    let has_more = reader.read(&mut [0])? > 0;
    Ok((!has_more).then_some(bytes))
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
        let start = self
            .text
            .floor_char_boundary(fault.offset.unwrap_or(usize::MAX));
        let word = self.text[start..].split_whitespace().next().unwrap_or("");
        // Names that differ only in such bytes look alike, so any error about one may mislead.
        if self.lossy && has_lost_bytes(word) {
            fault.problem = not_utf8();
        }
        Box::new(Diagnostic::new(&self.name, &self.text, fault))
    }

    /// Fails if text that was read from this source, and matters, has lost bytes.
    pub fn check_intact<S: AsRef<str>, I: IntoIterator<Item = S>>(
        &self,
        texts: impl FnOnce() -> I,
    ) -> Result<(), Fault> {
        if !self.lossy {
            return Ok(());
        }
        let is_part = |c: char| c.is_alphanumeric() || c == char::REPLACEMENT_CHARACTER;
        for text in texts() {
            let mut words = text.as_ref().split(|c| !is_part(c));
            if let Some(word) = words.find(|word| has_lost_bytes(word)) {
                return Err(Fault {
                    problem: not_utf8(),
                    offset: self.text.find(word),
                });
            }
        }
        Ok(())
    }
}

fn has_lost_bytes(word: &str) -> bool {
    word.contains(char::REPLACEMENT_CHARACTER)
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
