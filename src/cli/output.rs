//! Standard output, or a file that is replaced all at once or not at all.

use crate::progress;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

enum Sink {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Special(File),
    Replacement(NamedTempFile, PathBuf),
}

pub struct Output(BufWriter<Sink>);

impl Output {
    pub fn open(path: Option<&Path>) -> io::Result<Self> {
        let sink = match path.filter(|&path| path != "-") {
            None => Sink::Stdout,
            Some(path) => sink(path).map_err(|error| {
                io::Error::new(error.kind(), format!("{}: {error}", path.display()))
            })?,
        };
        Ok(Self(BufWriter::with_capacity(1 << 16, sink)))
    }

    /// Without this, a file keeps its old contents.
    pub fn commit(mut self) -> io::Result<()> {
        self.flush()?;
        if let Sink::Replacement(file, path) = self.0.into_inner()? {
            file.as_file().sync_all()?;
            file.persist(path)?;
        }
        Ok(())
    }
}

fn sink(path: &Path) -> io::Result<Sink> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return File::create(path).map(Sink::Special);
    }
    // A symbolic link stays one, and its target is replaced.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    let file = tempfile::Builder::new()
        .prefix(".lindom")
        .make_in(folder, |path| File::create_new(path))?;
    old.map_or(Ok(()), |old| {
        file.as_file().set_permissions(old.permissions())
    })?;
    Ok(Sink::Replacement(file, path))
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout => progress::suspend(|| io::stdout().write(bytes)),
            Self::Special(file) => file.write(bytes),
            Self::Replacement(file, _) => file.write(bytes),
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
