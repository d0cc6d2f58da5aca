//! One file that a search has found, and the archives that it may lie in. An archive is itself such a file.

use std::fmt;
use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};

use tex_archive::{Archive, Kind, Options, PathFault, Source, from_file_path};
use texkit::ErrorKind;

use super::opener::Opener;
use crate::report::{Error, Result, Warning};
use crate::system::{Files, Hash, Node, ReadSeek, Stamp, locked, paths};

/// One file of a store.
#[derive(Clone, Debug)]
pub struct Asset {
    /// As the user would name it. That of an entry leads through its archive.
    pub path: Box<Path>,
    /// How many components at the end of the path are mirrored under an output folder.
    pub depth: usize,
    origin: Origin,
    /// What the search has to say of it, or of its archive.
    pub warnings: Vec<Warning>,
}

/// Where the bytes of an asset are.
#[derive(Clone)]
enum Origin {
    Loose(Files),
    Bytes(Arc<[u8]>),
    Entry(Entry),
    /// Nowhere: the archive on the way to them cannot be read.
    Failed(Box<Error>),
}

impl fmt::Debug for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Loose(_) => "Loose",
            Self::Bytes(_) => "Bytes",
            Self::Entry(_) => "Entry",
            Self::Failed(_) => "Failed",
        })
    }
}

impl Asset {
    /// Enough to tell a texture, a picture or an archive.
    pub const HEAD_BYTES: usize = 512;

    fn new(path: &Path, depth: usize, origin: Origin) -> Self {
        Self { path: path.into(), depth, origin, warnings: Vec::new() }
    }

    /// A file of its own, `depth` names below the folder that was searched.
    pub fn loose(files: &Files, path: &Path, depth: usize) -> Self {
        Self::new(path, depth, Origin::Loose(files.clone()))
    }

    /// A file of its own that was named by itself.
    pub fn named(files: &Files, path: &Path) -> Self {
        Self::loose(files, path, 1)
    }

    pub fn of_bytes(path: &Path, bytes: Arc<[u8]>) -> Self {
        Self::new(path, path.components().count(), Origin::Bytes(bytes))
    }

    /// One that gives `error` whenever it is read.
    pub fn failed(path: &Path, error: Error) -> Self {
        Self::new(path, 1, Origin::Failed(error.into()))
    }

    /// Its place under an output folder. It holds only plain names, so it cannot lead out of it.
    pub fn relative(&self) -> PathBuf {
        let names: Vec<_> = self.path.components().rev().take(self.depth).collect();
        names.into_iter().rev().filter(|name| matches!(name, Component::Normal(_))).collect()
    }

    /// Its path in its archive, or else under the folder that was searched.
    pub fn inner_path(&self) -> PathBuf {
        self.entry().map_or_else(|| self.relative(), |entry| PathBuf::from(&*entry.name))
    }

    /// The folder that [`Self::relative`] starts from.
    pub fn root(&self) -> &Path {
        self.path.ancestors().nth(self.depth).unwrap_or(Path::new(""))
    }

    /// Its file system, if it is a file of its own.
    pub fn files(&self) -> Option<&Files> {
        match &self.origin {
            Origin::Loose(files) => Some(files),
            _ => None,
        }
    }

    pub fn is_loose(&self) -> bool {
        self.files().is_some()
    }

    /// How it is now, if it is a file of its own.
    pub fn stamp(&self) -> Option<Stamp> {
        self.files()?.file_stamp(&self.path)
    }

    pub fn entry(&self) -> Option<&Entry> {
        match &self.origin {
            Origin::Entry(entry) => Some(entry),
            _ => None,
        }
    }

    /// The outermost archive around it, if that is a file of its own.
    pub fn outermost_archive(&self) -> Option<&Arc<Mount>> {
        self.entry()?.mount.nesting().last().filter(|mount| mount.file.is_loose())
    }

    /// Its path without links, which is the same however it was reached.
    pub fn real_path(&self) -> Option<PathBuf> {
        match &self.origin {
            Origin::Loose(files) => files.real_path(&self.path).ok(),
            Origin::Entry(entry) => Some(paths::through(&entry.mount.file.real_path()?, &entry.name)),
            Origin::Bytes(_) | Origin::Failed(_) => None,
        }
    }

    /// Whether the game finds it under its name in any case.
    pub fn ignores_case(&self) -> bool {
        self.entry().is_some_and(|entry| entry.mount.ignores_case)
    }

    /// Refuses an entry whose path, or that of an archive around it, could not be an output's on every system.
    pub fn check_name(&self) -> Result<()> {
        let Some(entry) = self.entry() else { return Ok(()) };
        entry
            .fault
            .map_or(Ok(()), Err)
            .map_err(|fault| Error::new(ErrorKind::Invalid, format!("this entry is not written: {fault}")))?;
        if entry.mount.is_named { Ok(()) } else { entry.mount.file.check_name() }
    }

    /// The file with this name in the same folder.
    pub fn sibling(&self, name: &str) -> Option<Self> {
        match &self.origin {
            Origin::Loose(files) => {
                let path = self.path.with_file_name(name);
                files.is_file(&path).then(|| Self::loose(files, &path, self.depth))
            }
            Origin::Entry(entry) => {
                let archive = entry.mount.archive().ok()?;
                let folder = &entry.name[..entry.name.rfind('/').map_or(0, |at| at + 1)];
                Some(entry.mount.asset(entry.mount.find(&archive, &format!("{folder}{name}"))?, self.depth))
            }
            Origin::Bytes(_) | Origin::Failed(_) => None,
        }
    }

    /// The number of its bytes. A pipe or a device is refused here, since opening one may never end.
    pub fn length(&self) -> Result<u64> {
        match &self.origin {
            Origin::Bytes(bytes) => Ok(bytes.len() as u64),
            Origin::Entry(entry) => Ok(entry.length),
            Origin::Failed(error) => Err((**error).clone()),
            Origin::Loose(files) => {
                let stamp = files.stamp(&self.path).map_err(|cause| self.read_error(cause))?;
                match stamp.node {
                    Node::File => Ok(stamp.length),
                    Node::Folder => Err(Error::request("this is a folder, where a file is needed")),
                    Node::Link | Node::Other => {
                        Err(Error::new(ErrorKind::NotThisFormat, "this is not an ordinary file"))
                    }
                }
            }
        }
    }

    /// Fails unless it is there, with an error that names it.
    pub fn check_exists(&self) -> Result<()> {
        self.length().map(drop).map_err(|error| error.about(&self.path))
    }

    /// A reader of its bytes, which takes little memory. One that reads a whole entry in turn verifies its checksum.
    pub fn open(&self) -> Result<Box<dyn ReadSeek>> {
        self.length()?;
        match &self.origin {
            Origin::Bytes(bytes) => Ok(Box::new(Cursor::new(bytes.clone()))),
            Origin::Entry(entry) => Ok(Box::new(entry.with(|entry| entry.reader())?)),
            Origin::Failed(error) => Err((**error).clone()),
            Origin::Loose(files) => files.open(&self.path).map_err(|cause| self.read_error(cause)),
        }
    }

    /// All its bytes, verified. The caller has checked their number.
    pub fn read(&self) -> Result<Vec<u8>> {
        match &self.origin {
            Origin::Bytes(bytes) => Ok(bytes.to_vec()),
            Origin::Entry(entry) => entry.with(|entry| entry.read()),
            Origin::Failed(error) => Err((**error).clone()),
            Origin::Loose(files) => files.read(&self.path).map_err(|cause| self.read_error(cause)),
        }
    }

    /// All the bytes of a small file, such as a material.
    pub fn read_at_most(&self, limit: u64) -> Result<Vec<u8>> {
        match self.length()? {
            length if length > limit => {
                Err(Error::new(ErrorKind::Limit, format!("its {length} bytes are over the limit of {limit}")))
            }
            _ => self.read(),
        }
    }

    /// Its bytes as `tex_archive` takes them.
    pub fn source(&self) -> Result<Source> {
        self.length()?;
        match &self.origin {
            Origin::Bytes(bytes) => Ok(Source::from_bytes(bytes.clone())),
            Origin::Entry(entry) => entry.with(|entry| entry.to_source()),
            Origin::Failed(error) => Err((**error).clone()),
            Origin::Loose(files) => files.source(&self.path).map_err(|cause| self.read_error(cause)),
        }
    }

    /// Its first bytes. One that cannot be read has none.
    pub fn head(&self) -> Vec<u8> {
        let mut head = Vec::with_capacity(Self::HEAD_BYTES);
        let _ = self.open().map(|reader| reader.take(Self::HEAD_BYTES as u64).read_to_end(&mut head));
        head
    }

    pub fn hash(&self) -> Result<Hash> {
        Hash::of_stream(self.open()?).map_err(|cause| self.read_error(cause))
    }

    /// The error for what went wrong in one of its readers.
    pub fn read_error(&self, cause: io::Error) -> Error {
        Error::carried_by(&cause).unwrap_or_else(|| Error::io("read", &self.path, cause))
    }

    /// The error for what a library reported while it read this asset.
    pub fn blame(&self, error: texkit::Error) -> Error {
        if error.kind() != ErrorKind::Io {
            return error.into();
        }
        let cause = std::error::Error::source(&error).and_then(|cause| cause.downcast_ref());
        cause.and_then(Error::carried_by).unwrap_or_else(|| Error::io("read", &self.path, &error))
    }

    /// Opens it as an archive. The parts of a VPK are looked for beside it.
    pub fn open_archive(&self, opener: &Opener) -> Result<Arc<Archive>> {
        let directory = self.clone();
        let open_part = move |name: &str| {
            let part = directory.sibling(name).ok_or(io::ErrorKind::NotFound)?;
            part.source().map_err(io::Error::other)
        };
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        opener.open(self.source()?, Options::new().with_file_name(name).with_parts(open_part))
    }
}

/// An archive among a store's files. It may be closed, and is opened again when an entry is read.
#[derive(Debug)]
pub struct Mount {
    pub file: Asset,
    pub kind: Kind,
    pub ignores_case: bool,
    /// Whether the user named it. Otherwise a search met it.
    pub is_named: bool,
    /// How the file was before it was first opened, if it is a file of its own.
    pub stamp: Option<Stamp>,
    archive: Mutex<Weak<Archive>>,
    opener: Opener,
}

impl Mount {
    pub fn new(file: Asset, is_named: bool, opener: &Opener) -> Result<Arc<Self>> {
        let stamp = file.stamp();
        let archive = file.open_archive(opener)?;
        Ok(Arc::new(Self {
            file,
            kind: archive.kind(),
            ignores_case: archive.ignores_case(),
            is_named,
            stamp,
            archive: Mutex::new(Arc::downgrade(&archive)),
            opener: opener.clone(),
        }))
    }

    pub fn archive(&self) -> Result<Arc<Archive>> {
        let mut kept = locked(&self.archive);
        if let Some(archive) = kept.upgrade() {
            return Ok(archive);
        }
        let archive = self.file.open_archive(&self.opener)?;
        if self.file.stamp() != self.stamp {
            return Err(Error::io("read", &self.file.path, "it has changed since it was listed"));
        }
        *kept = Arc::downgrade(&archive);
        Ok(archive)
    }

    /// Closes it and the other archives of its store, so that its file can be replaced.
    pub fn close(&self) {
        self.opener.close_all();
    }

    /// The numbered parts beside it, if it is the directory of a VPK.
    pub fn part_paths(&self) -> Vec<PathBuf> {
        let vpk = (self.kind == Kind::Vpk).then(|| self.archive().ok()).flatten();
        vpk.iter().flat_map(|vpk| vpk.part_names()).map(|name| self.file.path.with_file_name(name)).collect()
    }

    /// This archive and those around it, from the inside out.
    pub fn nesting(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |mount| mount.file.entry().map(|entry| &entry.mount))
    }

    /// The outermost archive that a mod must have whole, along with this one.
    pub fn outermost_rewritten(self: &Arc<Self>) -> &Arc<Self> {
        self.nesting().take_while(|mount| is_modded_whole(mount.kind)).last().unwrap_or(self)
    }

    /// Fails, with the way out, unless this archive can be written again.
    pub fn check_rewritable(self: &Arc<Self>) -> Result<()> {
        if self.kind.is_rewritable() { Ok(()) } else { Ok(self.archive()?.check_rewritable()?) }
    }

    /// What [`Entry::name`] is for `entry`.
    pub fn name_of(entry: tex_archive::Entry<'_>) -> String {
        entry.file_path().unwrap_or_else(|_| entry.path().into())
    }

    /// The entry with this [`Entry::name`], or with this name before it was escaped.
    pub fn find<'a>(&self, archive: &'a Archive, name: &str) -> Option<tex_archive::Entry<'a>> {
        archive.find_name(&from_file_path(name, self.opener.name_encoding)).or_else(|| archive.find(name))
    }

    /// Whether the entry with this `name` lies in `folder`, which is empty or ends in `/`.
    pub fn has_under(&self, folder: &str, name: &str) -> bool {
        let start = name.get(..folder.len());
        start.is_some_and(|start| start == folder || self.ignores_case && start.eq_ignore_ascii_case(folder))
    }

    /// The asset for one of its entries. The last `depth` names of its path are mirrored.
    pub fn asset(self: &Arc<Self>, entry: tex_archive::Entry<'_>, depth: usize) -> Asset {
        let named = entry.file_path();
        let fault = named.as_ref().err().copied();
        let name = named.unwrap_or_else(|_| entry.path().into());
        let path = paths::through(&self.file.path, &name);
        let entry = Entry {
            mount: self.clone(),
            index: entry.index(),
            name: name.into(),
            fault,
            length: entry.size(),
        };
        Asset::new(&path, depth, Origin::Entry(entry))
    }
}

/// Whether a mod of this kind of archive is the whole archive again. The game lays a VPK, GMA or zip over its own
/// files, so such a mod needs only what has changed.
pub fn is_modded_whole(kind: Kind) -> bool {
    kind.is_rewritable() && !kind.is_overlay()
}

/// Where an asset lies in an archive.
#[derive(Clone, Debug)]
pub struct Entry {
    pub mount: Arc<Mount>,
    index: usize,
    /// Its path in the archive, as a file would have it. If there is a `fault`, this may be anything.
    pub name: Box<str>,
    /// Why no file can have its name.
    fault: Option<PathFault>,
    length: u64,
}

impl Entry {
    fn with<T>(&self, work: impl FnOnce(tex_archive::Entry<'_>) -> tex_archive::Result<T>) -> Result<T> {
        let archive = self.mount.archive()?;
        let entry =
            archive.entry(self.index).ok_or_else(|| Error::new(ErrorKind::Io, "the archive has changed"))?;
        Ok(work(entry)?)
    }
}
