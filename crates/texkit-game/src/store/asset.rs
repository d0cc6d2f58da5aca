//! One file that a scan has found.

use std::fs::{self, File};
use std::io::{self, Cursor, Read, Seek};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use tex_archive::Source;
use texkit::{ErrorKind, Limits};

use super::mount::{Entry, Mount, RangeReader};
use crate::hash::Hash;
use crate::{Error, Result, Warning};

/// One file of a store.
#[derive(Clone, Debug)]
pub struct Asset {
    /// As the user would name it. That of an entry leads through its archive.
    pub path: Box<Path>,
    /// How many components at the end of the path are mirrored under an output folder.
    pub depth: usize,
    origin: Origin,
    /// What the scan has to say of it, or of its archive.
    pub warnings: Vec<Warning>,
}

/// Where the bytes of an asset are.
#[derive(Clone, Debug)]
pub enum Origin {
    Disk,
    Memory(Arc<[u8]>),
    Entry(Entry),
    /// Nowhere: the archive on the way to them cannot be read.
    Failed(Box<Error>),
}

/// Reads any range of an asset.
pub trait ReadSeek: Read + Seek + Send {}

impl<T: Read + Seek + Send> ReadSeek for T {}

impl Asset {
    /// Enough to tell a texture, a picture or an archive.
    pub const HEAD_BYTES: usize = 512;

    pub fn new(path: &Path, depth: usize, origin: Origin) -> Self {
        Self { path: path.into(), depth, origin, warnings: Vec::new() }
    }

    /// A file on disk that was named by itself.
    pub fn named(path: &Path) -> Self {
        Self::new(path, 1, Origin::Disk)
    }

    pub fn in_memory(path: &Path, bytes: Arc<[u8]>) -> Self {
        Self::new(path, path.components().count(), Origin::Memory(bytes))
    }

    /// Its place under an output folder. It holds only plain names, so it cannot lead out of it.
    pub fn relative(&self) -> PathBuf {
        let names: Vec<_> = self.path.components().rev().take(self.depth).collect();
        names.into_iter().rev().filter(|name| matches!(name, Component::Normal(_))).collect()
    }

    /// The folder that [`Self::relative`] starts from.
    pub fn root(&self) -> &Path {
        self.path.ancestors().nth(self.depth).unwrap_or(Path::new(""))
    }

    pub fn is_on_disk(&self) -> bool {
        matches!(self.origin, Origin::Disk)
    }

    pub fn entry(&self) -> Option<&Entry> {
        match &self.origin {
            Origin::Entry(entry) => Some(entry),
            _ => None,
        }
    }

    /// The outermost archive around it, if that is a file on disk.
    pub fn archive_on_disk(&self) -> Option<&Arc<Mount>> {
        self.entry()?.mount.nesting().last().filter(|mount| mount.file.is_on_disk())
    }

    /// Whether the game finds it under its name in any case.
    pub fn ignores_case(&self) -> bool {
        self.entry().is_some_and(|entry| entry.mount.ignores_case)
    }

    /// Refuses an entry whose path, or that of an archive around it, could not be an output's on every system.
    pub fn check_name(&self) -> Result<()> {
        let Some(entry) = self.entry() else { return Ok(()) };
        tex_archive::check_output_path(&entry.name)
            .map_err(|fault| Error::new(ErrorKind::Invalid, format!("this entry is not written: {fault}")))?;
        if entry.mount.is_named { Ok(()) } else { entry.mount.file.check_name() }
    }

    /// The file with this name in the same folder.
    pub fn sibling(&self, name: &str) -> Option<Self> {
        match &self.origin {
            Origin::Disk => Some(self.path.with_file_name(name))
                .filter(|path| path.is_file())
                .map(|path| Self::named(&path)),
            Origin::Entry(entry) => {
                let (archive, folder) =
                    (entry.mount.archive().ok()?, entry.name.rfind('/').map_or(0, |at| at + 1));
                Some(entry.mount.asset(archive.find(&format!("{}{name}", &entry.name[..folder]))?, 1))
            }
            _ => None,
        }
    }

    /// The number of its bytes. A pipe or a device is refused here, since opening one may never end.
    pub fn length(&self) -> Result<u64> {
        match &self.origin {
            Origin::Memory(bytes) => Ok(bytes.len() as u64),
            Origin::Entry(entry) => Ok(entry.length),
            Origin::Failed(error) => Err((**error).clone()),
            Origin::Disk => match fs::metadata(&self.path).map_err(|cause| self.read_error(cause))? {
                found if found.is_file() => Ok(found.len()),
                found if found.is_dir() => Err(Error::request("this is a folder, where a file is needed")),
                _ => Err(Error::new(ErrorKind::NotThisFormat, "this is not an ordinary file")),
            },
        }
    }

    /// A reader of any of its bytes. It verifies no checksum.
    pub fn open(&self) -> Result<Box<dyn ReadSeek>> {
        self.length()?;
        Ok(match &self.origin {
            Origin::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
            Origin::Entry(entry) => Box::new(RangeReader { entry: entry.clone(), position: 0 }),
            _ => Box::new(File::open(&self.path).map_err(|cause| self.read_error(cause))?),
        })
    }

    /// A reader of all its bytes in turn, which takes little memory and verifies an entry's checksum at the end.
    pub fn stream(&self) -> Result<Box<dyn Read + Send>> {
        Ok(match self.entry() {
            Some(entry) => Box::new(entry.with(|entry| entry.reader())?),
            None => self.open()?,
        })
    }

    /// All its bytes, verified. The caller has checked their number.
    pub fn read(&self) -> Result<Vec<u8>> {
        match &self.origin {
            Origin::Memory(bytes) => Ok(bytes.to_vec()),
            Origin::Entry(entry) => entry.with(|entry| entry.read()),
            Origin::Failed(error) => Err((**error).clone()),
            Origin::Disk => fs::read(&self.path).map_err(|cause| self.read_error(cause)),
        }
    }

    /// Like [`Self::read`], but the pool's threads share a large file on disk, of the known `length`.
    ///
    /// Most of the time goes into the first touch of the buffer's pages, which threads do side by side.
    pub fn read_in_parallel(&self, length: u64, limits: Limits) -> Result<Vec<u8>> {
        // On other systems than Unix, the readers of a `Source` take turns.
        let pays = cfg!(unix) && length > 2 * PART_BYTES as u64 && rayon::current_num_threads() > 1;
        let in_parts = || read_in_parts(&self.path, length, limits);
        // A file that fails, or has another length, is read again in the ordinary way, which words the error.
        (pays && matches!(self.origin, Origin::Disk)).then(in_parts).flatten().map_or_else(|| self.read(), Ok)
    }

    /// Its bytes as `tex_archive` takes them.
    pub fn source(&self) -> Result<Source> {
        self.length()?;
        match &self.origin {
            Origin::Memory(bytes) => Ok(Source::from_bytes(bytes.clone())),
            Origin::Entry(entry) => entry.with(|entry| entry.to_source()),
            _ => Source::open(&self.path).map_err(|cause| self.read_error(cause)),
        }
    }

    /// Its first bytes. One that cannot be read has none.
    pub fn head(&self) -> Vec<u8> {
        let mut head = Vec::with_capacity(Self::HEAD_BYTES);
        let _ = self.open().map(|reader| reader.take(Self::HEAD_BYTES as u64).read_to_end(&mut head));
        head
    }

    pub fn hash(&self) -> Result<Hash> {
        Hash::of_stream(self.stream()?).map_err(|cause| self.read_error(cause))
    }

    /// The error for what went wrong in one of its readers.
    pub fn read_error(&self, cause: io::Error) -> Error {
        Error::carried_by(&cause).unwrap_or_else(|| Error::io("read", &self.path, cause))
    }

    /// The error for what a library reported while it read this asset.
    pub fn blame(&self, error: texkit::Error) -> Error {
        let cause = std::error::Error::source(&error).and_then(|cause| cause.downcast_ref());
        match error.kind() {
            ErrorKind::Io => {
                cause.and_then(Error::carried_by).unwrap_or_else(|| Error::io("read", &self.path, &error))
            }
            _ => error.into(),
        }
    }
}

/// How much of a file one thread reads at a time.
const PART_BYTES: usize = 1 << 19;

/// The file's bytes, if it can be read and still has this `length` afterwards.
fn read_in_parts(path: &Path, length: u64, limits: Limits) -> Option<Vec<u8>> {
    let source = Source::open(path).ok().filter(|source| source.len() == length)?;
    let mut bytes = limits.zeroed::<u8>(length).ok()?;
    let parts = bytes.par_chunks_mut(PART_BYTES).enumerate();
    parts.try_for_each(|(at, part)| source.read_exact_at((at * PART_BYTES) as u64, part)).ok()?;
    (fs::metadata(path).ok()?.len() == length).then_some(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_read_the_whole_file_even_if_its_length_has_changed() {
        let (file, mut rng) = (tempfile::NamedTempFile::new().unwrap(), fastrand::Rng::with_seed(1));
        let bytes: Vec<_> = (0..3_000_001).map(|_| rng.u8(..)).collect();
        fs::write(&file, &bytes).unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        for length in [3_000_001, 2_000_000, 4_000_000] {
            let read = pool.install(|| Asset::named(file.path()).read_in_parallel(length, Limits::default()));
            assert!(read.unwrap() == bytes, "{length}");
        }
        assert!(pool.install(|| read_in_parts(file.path(), 3_000_001, Limits::default())) == Some(bytes));
    }
}
