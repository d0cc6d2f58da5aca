//! A file system in memory.

use std::any::Any;
use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::fmt;
use std::io::{self, Cursor, ErrorKind, Write};
use std::ops::Bound;
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex};

use tex_archive::Source;

use super::files::{FileId, FileSystem, Files, NewFile, Node, ReadSeek, Scratch, Stamp};
use super::hash::Hash;
use super::threads::locked;

/// Files and folders in memory, which every job can read and write as it does the disk. Clones share them.
///
/// ```
/// use texkit_game::texkit::{Builder, Container, Image, Options, Size};
/// use texkit_game::{Extract, Memory, Sink, Store};
///
/// let art = Image::from_fn(Size::new(4, 4), |_, _| [9_u8, 9, 9, 255])?;
/// let memory = Memory::new();
/// memory.insert("game/wall.vtf", Builder::from(Container::Vtf).build(art, &Options::new())?.into_bytes());
///
/// Extract::new(Store::at("game").on(&memory), Sink::at("pictures").on(&memory)).plan()?.outcomes();
/// assert!(memory.get("pictures/wall.png").is_some());
/// # Ok::<(), texkit_game::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Memory {
    stored: Arc<Mutex<BTreeMap<PathBuf, Stored>>>,
    /// The folders that a job has locked, and the signal that one is free again.
    locks: Arc<(Mutex<HashSet<PathBuf>>, Condvar)>,
}

/// Holds the lock on a folder until it is dropped.
struct FolderLock {
    memory: Memory,
    folder: PathBuf,
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        let (folders, freed) = &*self.memory.locks;
        locked(folders).remove(&self.folder);
        freed.notify_all();
    }
}

#[derive(Clone)]
enum Stored {
    Folder,
    File { bytes: Arc<Vec<u8>>, serial: u64 },
}

impl Stored {
    fn file(bytes: Vec<u8>) -> Self {
        static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);
        Self::File { bytes: bytes.into(), serial: NEXT_SERIAL.fetch_add(1, Ordering::Relaxed) }
    }

    fn node(&self) -> Node {
        if matches!(self, Self::Folder) { Node::Folder } else { Node::File }
    }
}

/// The bytes of a file, as they were when it was opened.
struct Opened(Arc<Vec<u8>>);

impl AsRef<[u8]> for Opened {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Memory {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, with the folders above it, in place of any that has its path.
    pub fn insert(&self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) {
        let path = plain(path.as_ref());
        self.add_folders(path.parent().unwrap_or(&path));
        locked(&self.stored).insert(path, Stored::file(bytes.into()));
    }

    /// A copy of a file's bytes.
    pub fn get(&self, path: impl AsRef<Path>) -> Option<Vec<u8>> {
        self.read(path.as_ref()).ok()
    }

    /// The paths of all files, in order.
    pub fn paths(&self) -> Vec<PathBuf> {
        let all = locked(&self.stored);
        all.iter().filter(|(_, stored)| stored.node() == Node::File).map(|(path, _)| path.clone()).collect()
    }

    pub(crate) fn files(&self) -> Files {
        Arc::new(self.clone())
    }

    fn add_folders(&self, path: &Path) {
        let mut all = locked(&self.stored);
        for folder in path.ancestors().filter(|folder| folder.file_name().is_some()) {
            all.entry(folder.into()).or_insert(Stored::Folder);
        }
    }

    fn find(&self, path: &Path) -> io::Result<Stored> {
        let path = plain(path);
        let root = path.file_name().is_none().then_some(Stored::Folder);
        root.or_else(|| locked(&self.stored).get(&path).cloned()).ok_or(ErrorKind::NotFound.into())
    }

    fn opened(&self, path: &Path) -> io::Result<Opened> {
        match self.find(path)? {
            Stored::File { bytes, .. } => Ok(Opened(bytes)),
            Stored::Folder => Err(ErrorKind::IsADirectory.into()),
        }
    }

    fn check_folder_of(&self, path: &Path) -> io::Result<()> {
        match self.find(&path.join(".."))? {
            Stored::Folder => Ok(()),
            Stored::File { .. } => Err(ErrorKind::NotADirectory.into()),
        }
    }
}

/// `path` with nothing but names. Memory has one root, and that is also where relative paths start.
fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Normal(name) => plain.push(name),
            Component::ParentDir => drop(plain.pop()),
            _ => {}
        }
    }
    plain
}

impl fmt::Debug for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memory").finish_non_exhaustive()
    }
}

impl FileSystem for Memory {
    fn stamp(&self, path: &Path) -> io::Result<Stamp> {
        Ok(match self.find(path)? {
            Stored::Folder => Stamp { node: Node::Folder, length: 0, modified: None, serial: 0 },
            Stored::File { bytes, serial } => {
                Stamp { node: Node::File, length: bytes.len() as u64, modified: None, serial }
            }
        })
    }

    fn node(&self, path: &Path) -> Option<Node> {
        self.find(path).ok().map(|stored| stored.node())
    }

    fn id(&self, path: &Path) -> Option<FileId> {
        let name = Hash::of_bytes(self.real_path(path).ok()?.as_os_str().as_encoded_bytes());
        Some(FileId { volume: Arc::as_ptr(&self.stored).addr() as u64, file: name.into() })
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        self.find(path).map(|_| plain(path))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<(OsString, Node)>> {
        let folder = self.real_path(folder)?;
        let all = locked(&self.stored);
        let after = all.range::<Path, _>((Bound::Excluded(&*folder), Bound::Unbounded));
        let inside = after.take_while(|(path, _)| path.starts_with(&folder));
        let children = inside.filter(|(path, _)| path.parent() == Some(&folder));
        Ok(children
            .map(|(path, stored)| (path.file_name().unwrap_or_default().into(), stored.node()))
            .collect())
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(Cursor::new(self.opened(path)?)))
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        Ok(self.opened(path)?.as_ref().to_vec())
    }

    fn source(&self, path: &Path) -> io::Result<Source> {
        Ok(Source::from_bytes(self.opened(path)?))
    }

    fn create(&self, path: &Path) -> io::Result<Box<dyn NewFile>> {
        if self.find(path).is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        self.append(path, &[])?;
        Ok(Box::new(Appender { memory: self.clone(), path: path.into() }))
    }

    fn append(&self, path: &Path, more: &[u8]) -> io::Result<()> {
        self.check_folder_of(path)?;
        match locked(&self.stored).entry(plain(path)).or_insert_with(|| Stored::file(Vec::new())) {
            Stored::File { bytes, .. } => Arc::make_mut(bytes).write_all(more),
            Stored::Folder => Err(ErrorKind::IsADirectory.into()),
        }
    }

    fn scratch(&self, _folder: Option<&Path>) -> io::Result<Box<dyn Scratch>> {
        Ok(Box::new(Appender { memory: Self::new(), path: "scratch".into() }))
    }

    fn create_folders(&self, path: &Path) -> io::Result<()> {
        self.add_folders(&plain(path));
        Ok(())
    }

    fn rename(&self, from: &Path, to: &Path, overwrites: bool) -> io::Result<()> {
        self.check_folder_of(to)?;
        let mut all = locked(&self.stored);
        if !overwrites && all.contains_key(&plain(to)) {
            return Err(ErrorKind::AlreadyExists.into());
        }
        let stored = all.remove(&plain(from)).ok_or(ErrorKind::NotFound)?;
        all.insert(plain(to), stored);
        Ok(())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        locked(&self.stored).remove(&plain(path)).map(drop).ok_or(ErrorKind::NotFound.into())
    }

    fn remove_folder(&self, path: &Path) -> io::Result<()> {
        if self.list(path)?.is_empty() { self.remove(path) } else { Err(ErrorKind::DirectoryNotEmpty.into()) }
    }

    fn copy_access(&self, _old: &Path, _new: &Path) -> io::Result<()> {
        Ok(())
    }

    fn copy_right_to_run(&self, _old: &Path, _new: &Path) -> io::Result<()> {
        Ok(())
    }

    fn lock(&self, folder: &Path) -> Box<dyn Any> {
        let folder = plain(folder);
        let (folders, freed) = &*self.locks;
        drop(freed.wait_while(locked(folders), |folders| !folders.insert(folder.clone())));
        Box::new(FolderLock { memory: self.clone(), folder })
    }
}

/// Writes at the end of one file.
struct Appender {
    memory: Memory,
    path: PathBuf,
}

impl Write for Appender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.memory.append(&self.path, bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl NewFile for Appender {
    fn sync(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Scratch for Appender {
    fn source(&mut self) -> io::Result<Source> {
        self.memory.append(&self.path, &[])?;
        self.memory.source(&self.path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_locked_folder_has_one_writer_at_a_time() {
        let memory = Memory::new();
        memory.insert("game/tally", "");
        let add_marks = || {
            for _ in 0..25 {
                let _lock = memory.lock(Path::new("game"));
                let marks = memory.get("game/tally").unwrap();
                std::thread::yield_now();
                memory.insert("game/tally", [&marks[..], b"|"].concat());
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(add_marks))));
        assert_eq!(memory.get("game/tally").unwrap().len(), 100);
    }
}
