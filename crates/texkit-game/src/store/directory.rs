//! An open folder.
//!
//! On Unix a folder is opened from its parent's handle. Opening each by its whole path would make the time for a
//! deep tree grow with the square of its depth.

use std::ffi::OsString;
use std::io;
use std::path::Path;

use file_id::FileId;

/// What a name in a folder stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Node {
    File,
    Folder,
    /// A link, or anything else that only a look at its target can tell.
    Unknown,
}

#[cfg(unix)]
pub struct Directory(std::fs::File);

#[cfg(unix)]
impl Directory {
    /// Opens `path`, whose last name is in `parent` if that is given.
    pub fn open(parent: Option<&Self>, path: &Path) -> io::Result<Self> {
        use rustix::fs::{Mode, OFlags};

        let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
        let handle = match parent.zip(path.file_name()) {
            Some((parent, name)) => rustix::fs::openat(&parent.0, name, flags, Mode::empty()),
            None => rustix::fs::open(path, flags, Mode::empty()),
        };
        Ok(Self(handle?.into()))
    }

    pub fn id(&self) -> io::Result<FileId> {
        use std::os::unix::fs::MetadataExt;

        self.0.metadata().map(|found| FileId::new_inode(found.dev(), found.ino()))
    }

    pub fn list(&self) -> io::Result<Vec<(OsString, Node)>> {
        use std::os::unix::ffi::OsStringExt;

        use rustix::fs::{Dir, FileType};

        let mut names = Vec::new();
        for entry in Dir::read_from(&self.0)? {
            let entry = entry?;
            let node = match entry.file_type() {
                FileType::RegularFile => Node::File,
                FileType::Directory => Node::Folder,
                _ => Node::Unknown,
            };
            let name = entry.file_name().to_bytes();
            if !matches!(name, b"." | b"..") {
                names.push((OsString::from_vec(name.into()), node));
            }
        }
        Ok(names)
    }
}

#[cfg(not(unix))]
pub struct Directory(std::path::PathBuf);

#[cfg(not(unix))]
impl Directory {
    pub fn open(_parent: Option<&Self>, path: &Path) -> io::Result<Self> {
        Ok(Self(path.into()))
    }

    pub fn id(&self) -> io::Result<FileId> {
        file_id::get_file_id(&self.0)
    }

    pub fn list(&self) -> io::Result<Vec<(OsString, Node)>> {
        let named = |entry: io::Result<std::fs::DirEntry>| {
            let entry = entry?;
            let node = match entry.file_type()? {
                found if found.is_file() => Node::File,
                found if found.is_dir() => Node::Folder,
                _ => Node::Unknown,
            };
            Ok((entry.file_name(), node))
        };
        std::fs::read_dir(&self.0)?.map(named).collect()
    }
}
