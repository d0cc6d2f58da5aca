//! An archive whose entries are assets.

use std::collections::VecDeque;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use tex_archive::{Archive, Kind, Options, Source};
use texkit::ErrorKind;

use super::asset::{Asset, Origin};
use crate::stamp::Stamp;
use crate::{Error, Result};

/// How many archives stay open. A folder of addons may have more than a process is allowed files.
const OPEN_ARCHIVES: usize = 16;

/// Keeps the archives of one store open that were opened last.
#[derive(Clone, Debug, Default)]
pub struct Opener {
    pub limits: tex_archive::Limits,
    recent: Arc<Mutex<VecDeque<Arc<Archive>>>>,
}

impl Opener {
    pub fn new(limits: tex_archive::Limits) -> Self {
        Self { limits, recent: Arc::default() }
    }

    fn open(&self, file: &Asset) -> Result<Arc<Archive>> {
        let (name, directory) = (file.path.file_name().unwrap_or_default().to_string_lossy(), file.clone());
        let options = Options::new().with_file_name(name).with_limits(self.limits).with_parts(move |name| {
            let part = directory.sibling(name).ok_or(io::ErrorKind::NotFound)?;
            part.source().map_err(io::Error::other)
        });
        let archive = Arc::new(Archive::new(file.source()?, &options)?);
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        recent.truncate(OPEN_ARCHIVES - 1);
        recent.push_front(archive.clone());
        Ok(archive)
    }
}

/// An archive among a store's files. It may be closed, and is opened again when an entry is read.
#[derive(Debug)]
pub struct Mount {
    pub file: Asset,
    pub kind: Kind,
    pub ignores_case: bool,
    /// Whether the user named it, where otherwise a search met it.
    pub is_named: bool,
    /// How the file was before it was first opened, if it is on disk.
    pub stamp: Option<Stamp>,
    archive: Mutex<Weak<Archive>>,
    opener: Opener,
}

impl Mount {
    pub fn new(file: Asset, is_named: bool, opener: &Opener) -> Result<Arc<Self>> {
        let stamp = file.is_on_disk().then(|| Stamp::of(&file.path)).flatten();
        let opened = opener.open(&file)?;
        let (kind, ignores_case, archive) =
            (opened.kind(), opened.ignores_case(), Mutex::new(Arc::downgrade(&opened)));
        Ok(Arc::new(Self { file, kind, ignores_case, is_named, stamp, archive, opener: opener.clone() }))
    }

    pub fn archive(&self) -> Result<Arc<Archive>> {
        let mut kept = self.archive.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(archive) = kept.upgrade() {
            return Ok(archive);
        }
        let archive = self.opener.open(&self.file)?;
        if self.stamp.is_some() && Stamp::of(&self.file.path) != self.stamp {
            return Err(Error::io("read", &self.file.path, "it has changed since it was listed"));
        }
        *kept = Arc::downgrade(&archive);
        Ok(archive)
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

    /// The outermost archive that is written again along with this one. A kind that cannot be ends the chain.
    pub fn outermost_rewritten(self: &Arc<Self>) -> &Arc<Self> {
        self.nesting().take_while(|mount| mount.kind.is_rewritable()).last().unwrap_or(self)
    }

    /// Fails, with the way out, unless this archive can be written again.
    pub fn check_rewritable(self: &Arc<Self>) -> Result<()> {
        if self.kind.is_rewritable() { Ok(()) } else { Ok(self.archive()?.check_rewritable()?) }
    }

    /// The asset for one of its entries. The last `depth` names of its path are mirrored.
    pub fn asset(self: &Arc<Self>, entry: tex_archive::Entry<'_>, depth: usize) -> Asset {
        let origin = Entry {
            mount: self.clone(),
            index: entry.index(),
            name: entry.path().into(),
            length: entry.size(),
        };
        Asset::new(&crate::names::through(&self.file.path, entry.path()), depth, Origin::Entry(origin))
    }
}

/// Where an asset lies in an archive.
#[derive(Clone, Debug)]
pub struct Entry {
    pub mount: Arc<Mount>,
    index: usize,
    /// Its path in the archive. A hostile archive may put anything here.
    pub name: Box<str>,
    pub length: u64,
}

impl Entry {
    pub fn with<T>(&self, work: impl FnOnce(tex_archive::Entry<'_>) -> tex_archive::Result<T>) -> Result<T> {
        let archive = self.mount.archive()?;
        let entry =
            archive.entry(self.index).ok_or_else(|| Error::new(ErrorKind::Io, "the archive has changed"))?;
        Ok(work(entry)?)
    }
}

/// Reads an entry by ranges. Its errors carry an [`Error`].
pub struct RangeReader {
    pub entry: Entry,
    pub position: u64,
}

impl Read for RangeReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let range = self.position..self.position.saturating_add(buffer.len() as u64);
        let bytes = self.entry.with(|entry| entry.read_range(range)).map_err(io::Error::other)?;
        buffer[..bytes.len()].copy_from_slice(&bytes);
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }
}

impl Seek for RangeReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.entry.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// The kind of archive that `asset` is, if any. `head` is its first bytes.
pub fn kind_of(asset: &Asset, head: &[u8]) -> Result<Option<Kind>> {
    // A pack may lie at the end of an executable. Every other kind shows at the start.
    let is_executable = head.starts_with(b"MZ") || head.starts_with(b"\x7FELF");
    let needs_whole = is_executable || asset.is_on_disk() && head.len() == Asset::HEAD_BYTES;
    Ok(Kind::detect(&if needs_whole { asset.source()? } else { Source::from_bytes(head.to_vec()) })?)
}

/// The directory of the VPK that `asset` is a numbered part of. A part has no header, so only its name tells.
pub fn directory_of_part(asset: &Asset) -> Option<Asset> {
    let name = tex_archive::vpk_directory_name(asset.path.file_name()?.to_str()?)?;
    let (base, extension) = name.rsplit_once("_dir")?;
    let is_vpk = |directory: &Asset| matches!(kind_of(directory, &directory.head()), Ok(Some(Kind::Vpk)));
    let has_part = |directory: &Asset| {
        let parts = Opener::default().open(directory).map(|archive| archive.part_names()).unwrap_or_default();
        parts.iter().any(|part| asset.path.ends_with(part))
    };
    // A directory may lack `_dir`, but then `skin.vpk` and `skin_001.vpk` may as well be two mods.
    asset
        .sibling(&name)
        .filter(is_vpk)
        .or_else(|| asset.sibling(&format!("{base}{extension}")).filter(has_part))
}
