//! Where a command's result goes: standard output, or a file.

use super::progress;
use crate::report::OutputFile;
use std::io::{self, BufWriter, Write};
use std::path::Path;

enum Sink {
    Stdout,
    File(OutputFile),
}

pub struct Output(BufWriter<Sink>);

impl Output {
    pub fn open(path: Option<&Path>) -> io::Result<Self> {
        let sink = match path.filter(|&path| path != "-") {
            None => Sink::Stdout,
            Some(path) => Sink::File(OutputFile::create(path)?),
        };
        Ok(Self(BufWriter::with_capacity(1 << 16, sink)))
    }

    /// Without this, a file keeps its old contents.
    pub fn commit(mut self) -> io::Result<()> {
        self.flush()?;
        match self.0.into_inner()? {
            Sink::Stdout => Ok(()),
            Sink::File(file) => file.commit(),
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout => progress::suspend(|| io::stdout().write(bytes)),
            Self::File(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
