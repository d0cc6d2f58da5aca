//! The one trait over the file system.

use std::any::Any;
use std::ffi::OsString;
use std::fmt::Debug;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use tex_archive::Source;

use super::paths;
use crate::report::{Error, Result, shown};

/// A shared file system: the disk, or a [`Memory`](super::Memory).
pub type Files = Arc<dyn FileSystem>;

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    File,
    Folder,
    Link,
    /// A pipe or a device. Opening one may never end.
    Other,
}

/// What changes whenever a file is written or replaced. Take it before reading the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stamp {
    pub node: Node,
    pub length: u64,
    pub modified: Option<SystemTime>,
    /// A number that a new file under the same name does not share, where the system has one.
    pub serial: u64,
}

/// The same for every path that leads to one file or folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId {
    pub volume: u64,
    pub file: u128,
}

/// Reads any range of a file.
pub trait ReadSeek: Read + Seek + Send {}

impl<T: Read + Seek + Send> ReadSeek for T {}

/// A file that is being written.
pub trait NewFile: Write + Send {
    /// Returns once the bytes would outlast a power cut.
    fn sync(&mut self) -> io::Result<()>;
}

/// A file without a name, which no fault can leave behind.
pub trait Scratch: Write + Send {
    /// All that has been written.
    fn source(&mut self) -> io::Result<Source>;
}

pub trait FileSystem: Debug + Send + Sync {
    /// Describes what `path` leads to, through links.
    fn stamp(&self, path: &Path) -> io::Result<Stamp>;
    /// What `path` itself is, if anything.
    fn node(&self, path: &Path) -> Option<Node>;
    fn id(&self, path: &Path) -> Option<FileId>;
    /// `path` from the root, without links.
    fn real_path(&self, path: &Path) -> io::Result<PathBuf>;
    fn list(&self, folder: &Path) -> io::Result<Vec<(OsString, Node)>>;

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>>;
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
    /// The file as `tex_archive` takes it.
    fn source(&self, path: &Path) -> io::Result<Source>;

    /// Fails if `path` exists.
    fn create(&self, path: &Path) -> io::Result<Box<dyn NewFile>>;
    /// Makes the file if it is missing.
    fn append(&self, path: &Path, bytes: &[u8]) -> io::Result<()>;
    /// Makes a file without a name in `folder`, or else where the system keeps such files.
    fn scratch(&self, folder: Option<&Path>) -> io::Result<Box<dyn Scratch>>;
    fn create_folders(&self, path: &Path) -> io::Result<()>;
    /// Fails with [`io::ErrorKind::AlreadyExists`] if `to` exists, unless it `overwrites`.
    fn rename(&self, from: &Path, to: &Path, overwrites: bool) -> io::Result<()>;
    fn remove(&self, path: &Path) -> io::Result<()>;
    /// Fails unless the folder is empty.
    fn remove_folder(&self, path: &Path) -> io::Result<()>;

    /// Gives `new` the owner and the permissions of `old`.
    fn copy_access(&self, old: &Path, new: &Path) -> io::Result<()>;
    /// Lets those who may run `old` run `new`.
    fn copy_right_to_run(&self, old: &Path, new: &Path) -> io::Result<()>;
    /// Keeps other runs from changing the files in `folder`, until the result is dropped. A file itself cannot hold
    /// the lock, because replacing it takes the lock away.
    fn lock(&self, folder: &Path) -> Box<dyn Any>;
}

impl dyn FileSystem {
    /// The stamp of `path`, if it leads to an ordinary file.
    pub fn file_stamp(&self, path: &Path) -> Option<Stamp> {
        self.stamp(path).ok().filter(|stamp| stamp.node == Node::File)
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.file_stamp(path).is_some()
    }

    pub fn is_folder(&self, path: &Path) -> bool {
        self.stamp(path).is_ok_and(|stamp| stamp.node == Node::Folder)
    }

    pub fn is_same_file(&self, a: &Path, b: &Path) -> bool {
        let id = self.id(paths::or_here(a));
        id.is_some() && id == self.id(paths::or_here(b))
    }

    /// Refuses `path`, which is named as lying under `root`, if a linked folder on the way to it leads elsewhere.
    pub fn check_inside(&self, root: &Path, path: &Path) -> Result<()> {
        // A folder that is yet to come holds no link.
        let Ok(real_root) = self.real_path(paths::or_here(root)) else { return Ok(()) };
        let nearest = path.ancestors().skip(1).find_map(|folder| self.real_path(paths::or_here(folder)).ok());
        if nearest.is_some_and(|folder| folder.starts_with(real_root)) {
            Ok(())
        } else {
            Err(Error::io("write", path, format!("a link leads out of {}", shown(root))))
        }
    }

    /// `path` without each folder that is missing and that a `..` leaves again.
    ///
    /// Such a path leads nowhere until the folder is made, and so would pass every check on what it overwrites.
    pub fn without_detours(&self, path: &Path) -> PathBuf {
        let mut direct = PathBuf::new();
        let mut has_detour = false;
        for name in path.components() {
            if name == std::path::Component::ParentDir
                && direct.file_name().is_some()
                && self.stamp(&direct).is_err()
            {
                has_detour = direct.pop();
            } else {
                direct.push(name);
            }
        }
        match has_detour {
            true if paths::ends_in_separator(path) => paths::or_here(&direct).join(""),
            true => paths::or_here(&direct).into(),
            false => path.into(),
        }
    }

    /// Removes the folders above `path` that are empty, but not `root`.
    pub fn remove_empty_folders(&self, path: &Path, root: &Path) {
        for folder in path.ancestors().skip(1) {
            let is_under_root = folder.starts_with(root) && paths::or_here(folder) != paths::or_here(root);
            if !is_under_root || self.remove_folder(folder).is_err() {
                return;
            }
        }
    }
}
