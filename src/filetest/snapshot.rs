//! The lines of a filetest that start with `;>`. Replacing them keeps every other byte.

use crate::formats::source::Encoding;
use crate::formats::{Problem, printable};

const MARK: &[u8] = b";>";

pub struct Snapshot {
    encoding: Encoding,
    /// The whole file. Legacy bytes in comments are still as they were.
    bytes: Vec<u8>,
    newline: &'static [u8],
}

/// As a snapshot holds it: editors may trim the ends of lines, and some characters would break them.
pub fn normalize(text: &str) -> String {
    text.split_terminator('\n')
        .map(|line| printable(line).trim_end().to_owned() + "\n")
        .collect()
}

impl Snapshot {
    pub fn find(bytes: Vec<u8>) -> Result<Self, Problem> {
        let encoding = Encoding::of(&bytes);
        let bytes = encoding.decode(bytes)?;
        let newline: &[u8] = match bytes.iter().position(|&byte| byte == b'\n') {
            Some(end) if bytes[..end].ends_with(b"\r") => b"\r\n",
            None if bytes.contains(&b'\r') => b"\r",
            _ => b"\n",
        };
        Ok(Self {
            encoding,
            bytes,
            newline,
        })
    }

    fn lines(&self) -> impl Iterator<Item = &[u8]> {
        self.bytes
            .split_inclusive(|byte| self.newline.last() == Some(byte))
    }

    pub fn text(&self) -> String {
        let lines = self
            .lines()
            .filter_map(|line| line.trim_ascii().strip_prefix(MARK));
        lines
            .map(|line| {
                String::from_utf8_lossy(line.strip_prefix(b" ").unwrap_or(line)).into_owned() + "\n"
            })
            .collect()
    }

    /// The file with `text` where its snapshot began, or else at its end.
    pub fn replaced(&self, text: &str) -> Vec<u8> {
        let marked = |line: &str| {
            [
                MARK,
                if line.is_empty() { b"" } else { b" " },
                line.as_bytes(),
                self.newline,
            ]
            .concat()
        };
        let (mut bytes, mut fresh) = (Vec::new(), Some(text.lines().flat_map(marked)));
        for line in self.lines() {
            match line.trim_ascii().starts_with(MARK) {
                true => bytes.extend(fresh.take().into_iter().flatten()),
                false => bytes.extend(line),
            }
        }
        if let Some(fresh) = fresh {
            while !bytes.ends_with(&self.newline.repeat(2)) {
                bytes.extend(self.newline);
            }
            bytes.extend(fresh);
        }
        self.encoding.encode(bytes)
    }
}
