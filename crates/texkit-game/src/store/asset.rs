//! One file that a scan has found.

use std::fs::{self, File};
use std::io::{self, Cursor, Read, Seek};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use texkit::ErrorKind;

use crate::hash::Hash;
use crate::{Error, Result};

/// One file of a store.
#[derive(Clone, Debug)]
pub struct Asset {
    /// As the user would name it.
    pub path: Box<Path>,
    /// How many components at the end of the path are mirrored under an output folder.
    depth: u32,
    pub origin: Origin,
}

/// Where the bytes of an asset are.
#[derive(Clone, Debug)]
pub enum Origin {
    Disk,
    Memory(Arc<[u8]>),
}

/// Reads any range of an asset.
pub trait ReadSeek: Read + Seek + Send {}

impl<T: Read + Seek + Send> ReadSeek for T {}

impl Asset {
    /// A file that was named by itself.
    pub fn named(path: &Path) -> Self {
        Self::on_disk(path, 1)
    }

    pub fn on_disk(path: &Path, depth: usize) -> Self {
        Self { path: path.into(), depth: depth as u32, origin: Origin::Disk }
    }

    pub fn in_memory(path: &Path, bytes: Arc<[u8]>) -> Self {
        Self { path: path.into(), depth: path.components().count() as u32, origin: Origin::Memory(bytes) }
    }

    /// Its place under an output folder. It holds only plain names, so it cannot lead out of it.
    pub fn relative(&self) -> PathBuf {
        let names: Vec<_> = self.path.components().rev().take(self.depth as usize).collect();
        names.into_iter().rev().filter(|name| matches!(name, Component::Normal(_))).collect()
    }

    /// The folder that [`Self::relative`] starts from.
    pub fn root(&self) -> &Path {
        self.path.ancestors().nth(self.depth as usize).unwrap_or(Path::new(""))
    }

    pub fn is_on_disk(&self) -> bool {
        matches!(self.origin, Origin::Disk)
    }

    /// A reader of its bytes, with their number.
    pub fn open(&self) -> Result<(Box<dyn ReadSeek>, u64)> {
        match &self.origin {
            Origin::Memory(bytes) => Ok((Box::new(Cursor::new(bytes.clone())), bytes.len() as u64)),
            Origin::Disk => {
                let length = self.length()?;
                Ok((Box::new(File::open(&self.path).map_err(|cause| self.read_error(cause))?), length))
            }
        }
    }

    /// The number of its bytes. A pipe or a device is refused here, since opening one may never end.
    pub fn length(&self) -> Result<u64> {
        match &self.origin {
            Origin::Memory(bytes) => Ok(bytes.len() as u64),
            Origin::Disk => match fs::metadata(&self.path).map_err(|cause| self.read_error(cause))? {
                found if found.is_file() => Ok(found.len()),
                found if found.is_dir() => Err(Error::request("this is a folder, where a file is needed")),
                _ => Err(Error::new(ErrorKind::NotThisFormat, "this is not an ordinary file")),
            },
        }
    }

    /// All its bytes. The caller has checked their number.
    pub fn read(&self) -> Result<Vec<u8>> {
        match &self.origin {
            Origin::Memory(bytes) => Ok(bytes.to_vec()),
            Origin::Disk => fs::read(&self.path).map_err(|cause| self.read_error(cause)),
        }
    }

    /// Enough of its first bytes to tell what it is. One that cannot be read has none.
    pub fn magic(&self) -> Vec<u8> {
        let mut start = Vec::with_capacity(32);
        let _ = self.open().map(|(reader, _)| reader.take(32).read_to_end(&mut start));
        start
    }

    pub fn read_error(&self, cause: io::Error) -> Error {
        Error::io("read", &self.path, cause)
    }

    /// Names this asset in `error`, if reading it was what failed.
    pub fn blame(&self, error: texkit::Error) -> Error {
        if error.kind() == ErrorKind::Io { Error::io("read", &self.path, error) } else { error.into() }
    }

    pub fn hash(&self) -> Result<Hash> {
        Hash::of_stream(self.open()?.0).map_err(|cause| self.read_error(cause))
    }
}
