//! Where the inputs of a job are, and finding them.

pub(crate) mod asset;
mod directory;
mod filter;
mod mount;
mod root;
mod scan;
mod snapshot;
mod walk;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub(crate) use asset::Asset;
pub use filter::InputFilter;
pub(crate) use mount::Mount;
use mount::Opener;
use root::Root;
use scan::Search;
pub(crate) use scan::{Scan, Wanted};
pub(crate) use snapshot::Snapshot;
use texkit::Limits;

use crate::load::Loader;
use crate::{Error, Result, setters};

/// What a job reads: files, folders, archives or bytes in memory, and the limits on them.
///
/// Content tells what a file is. Folders are searched through links, in the order of their names. An archive goes
/// wherever a folder does, and a path may lead through one: `pak01_dir.vpk/materials/brick.vtf`.
#[derive(Clone, Debug)]
pub struct Store {
    named: Vec<Named>,
    pub(crate) loader: Loader,
    pub(crate) filter: InputFilter,
    pub(crate) enters_archives: bool,
    entry_limit: u64,
    /// What the names stand for. It is found out when a job is planned, after all the setters.
    opened: OnceLock<(Vec<Root>, Opener)>,
    /// What every search finds, if a catalog has searched already.
    known_scan: Option<Arc<Scan>>,
}

#[derive(Clone, Debug)]
enum Named {
    Path(PathBuf),
    Memory(Asset),
}

impl Store {
    /// A file, or a folder or an archive to search.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self::at_all([path])
    }

    /// Several files, folders and archives.
    pub fn at_all(paths: impl IntoIterator<Item: Into<PathBuf>>) -> Self {
        Self::of(paths.into_iter().map(|path| Named::Path(path.into())))
    }

    /// Files in memory, each with a relative path.
    pub fn in_memory(files: impl IntoIterator<Item = (impl AsRef<Path>, impl Into<Arc<[u8]>>)>) -> Self {
        Self::of(
            files
                .into_iter()
                .map(|(path, bytes)| Named::Memory(Asset::in_memory(path.as_ref(), bytes.into()))),
        )
    }

    /// Sets the limits on what is read and built. They also bound the memory that a run's threads hold together.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.loader.limits = limits;
        self
    }

    /// Reads a BGRA8888 VTF as Valve's compressed HDR, which no flag tells apart. New VTFs are then written so.
    #[must_use]
    pub fn with_vtf_compressed_hdr(mut self, reads_compressed_hdr: bool) -> Self {
        self.loader.reads_compressed_hdr = reads_compressed_hdr;
        self
    }

    setters! {
        /// Also enters the archives that a search meets. Otherwise it passes over them, and only counts them.
        with_archives, enters_archives: bool;
        /// Sets the most entries of an archive, with those of the archives inside it. The default is `tex_archive`'s.
        with_entry_limit, entry_limit: u64;
        /// Takes only some of the files.
        with_filter, filter: InputFilter;
    }

    fn of(named: impl Iterator<Item = Named>) -> Self {
        let (loader, filter, enters_archives, opened) = Default::default();
        let entry_limit = tex_archive::Limits::default().entries();
        Self {
            named: named.collect(),
            loader,
            filter,
            enters_archives,
            entry_limit,
            opened,
            known_scan: None,
        }
    }

    pub(crate) fn with_known_scan(self, scan: Scan) -> Self {
        Self { known_scan: Some(scan.into()), ..self }
    }

    fn opened(&self) -> &(Vec<Root>, Opener) {
        self.opened.get_or_init(|| {
            let limits = tex_archive::Limits::default().with_entries(self.entry_limit);
            let opener = Opener::new(limits.with_entry_bytes(self.loader.limits.texture_bytes()));
            let root = |named: &Named| match named {
                Named::Path(path) => Root::at(path, &opener),
                Named::Memory(asset) => Root::of(asset.clone(), &opener),
            };
            (self.named.iter().map(root).collect(), opener)
        })
    }

    /// The file, if the store is a single one and not something to search.
    pub(crate) fn single(&self) -> Option<Asset> {
        match &self.opened().0[..] {
            [Root::File(asset)] => Some(asset.clone()),
            _ => None,
        }
    }

    /// The file, for a job that takes nothing else.
    pub(crate) fn needed_file(&self) -> Result<Asset> {
        self.single().ok_or_else(|| Error::request("this is a folder or an archive, where a file is needed"))
    }

    /// For each path that was named, the innermost archive that it is or leads into.
    pub(crate) fn mounts(&self) -> impl ExactSizeIterator<Item = Option<&Arc<Mount>>> {
        self.opened().0.iter().map(Root::mount)
    }

    /// What it was made from, with no search.
    pub(crate) fn named_assets(&self) -> Vec<Asset> {
        let asset = |root: &Root| match root {
            Root::File(asset) => asset.clone(),
            Root::Folder(path) => Asset::named(path),
            Root::Archive(mount, _) => mount.file.clone(),
        };
        self.opened().0.iter().map(asset).collect()
    }

    /// The same store, with nothing remembered of its files.
    pub(crate) fn afresh(&self) -> Self {
        Self { opened: OnceLock::new(), ..self.clone() }
    }

    /// A store for each thing that was named.
    pub(crate) fn each_alone(&self) -> impl Iterator<Item = Self> {
        let rest = Self { named: Vec::new(), ..self.afresh() };
        self.named.iter().map(move |named| Self { named: vec![named.clone()], ..rest.clone() })
    }

    /// The paths that it was made from.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.named.iter().filter_map(|named| match named {
            Named::Path(path) => Some(&**path),
            Named::Memory(_) => None,
        })
    }

    /// Finds the `wanted` files that the filter takes.
    pub(crate) fn scan(&self, wanted: Wanted, skip: &[&Path]) -> Scan {
        let mut scan = self.scan_unfiltered(wanted, skip);
        scan.assets.retain(|asset| self.filter.takes(asset, None, self.loader));
        scan
    }

    /// Finds the `wanted` files. It leaves out the folders and archives to `skip`, unless they were named themselves.
    pub(crate) fn scan_unfiltered(&self, wanted: Wanted, skip: &[&Path]) -> Scan {
        if let Some(scan) = &self.known_scan {
            return Scan::clone(scan);
        }
        let (roots, opener) = self.opened();
        let skip = skip.iter().filter_map(|path| file_id::get_file_id(path).ok()).collect();
        let scan = Scan { is_batch: self.single().is_none(), ..Scan::default() };
        let mut search =
            Search { wanted, skip, enters_archives: self.enters_archives, opener, scan, entries: 0 };
        roots.iter().for_each(|root| search.add_root(root));
        search.scan
    }
}
