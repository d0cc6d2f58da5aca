//! Where the inputs of a job are, and finding them.

mod asset;
mod directory;
mod walk;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use asset::{Asset, ReadSeek};
use texkit::picture::Kind;
use texkit::{Container, Limits};
use walk::Found;

use crate::load::Loader;
use crate::{Error, Outcome, Result, names};

/// What a job reads: files, folders or bytes in memory, and the limits on them.
///
/// Folders are searched through links, in the order of their names. Content tells what a file is.
#[derive(Clone, Debug)]
pub struct Store {
    roots: Vec<Root>,
    pub(crate) loader: Loader,
}

#[derive(Clone, Debug)]
enum Root {
    Path(PathBuf),
    /// A file that needs no search.
    Found(Asset),
}

impl Store {
    /// A file, or a folder to search.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self::at_all([path])
    }

    /// Several files and folders.
    pub fn at_all(paths: impl IntoIterator<Item: Into<PathBuf>>) -> Self {
        Self::of(paths.into_iter().map(|path| Root::Path(path.into())))
    }

    /// Files in memory, each with a relative path.
    pub fn in_memory(files: impl IntoIterator<Item = (impl AsRef<Path>, impl Into<Arc<[u8]>>)>) -> Self {
        Self::of(
            files.into_iter().map(|(path, bytes)| Root::Found(Asset::in_memory(path.as_ref(), bytes.into()))),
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

    fn of(roots: impl Iterator<Item = Root>) -> Self {
        Self { roots: roots.collect(), loader: Loader::default() }
    }

    /// The file, if the store is a single one and not something to search.
    pub(crate) fn single(&self) -> Option<Asset> {
        match &self.roots[..] {
            [Root::Path(path)] if !path.is_dir() => Some(Asset::named(path)),
            [Root::Found(asset)] => Some(asset.clone()),
            _ => None,
        }
    }

    /// The file, for a job that takes nothing else.
    pub(crate) fn needed_file(&self) -> Result<Asset> {
        self.single().ok_or_else(|| Error::request("this is a folder, where a file is needed"))
    }

    /// What it was made from, with no search.
    pub(crate) fn named_assets(&self) -> Vec<Asset> {
        let asset = |root: &Root| match root {
            Root::Path(path) => Asset::named(path),
            Root::Found(asset) => asset.clone(),
        };
        self.roots.iter().map(asset).collect()
    }

    /// The paths that it was made from.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.roots.iter().filter_map(|root| match root {
            Root::Path(path) => Some(&**path),
            Root::Found(_) => None,
        })
    }

    /// Finds the `wanted` files. It leaves out the folders to `skip`, unless they were named themselves.
    pub(crate) fn scan(&self, wanted: Wanted, skip: &[&Path]) -> Scan {
        let skip: Vec<_> = skip.iter().filter_map(|path| file_id::get_file_id(path).ok()).collect();
        let mut scan = Scan { is_batch: self.single().is_none(), ..Scan::default() };
        for root in &self.roots {
            match root {
                Root::Found(asset) => scan.assets.push(asset.clone()),
                Root::Path(path) if !path.is_dir() => scan.assets.push(Asset::named(path)),
                Root::Path(folder) => walk::walk(folder, &skip, |path, found| scan.add(path, found, wanted)),
            }
        }
        scan
    }
}

/// Which files of a folder are inputs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    Textures,
    TexturesAndPictures,
}

impl Wanted {
    /// A file that claims falsely is an input all the same, so that it fails with the reason.
    fn is_claimed_by(self, path: &Path) -> bool {
        let extension = names::extension(path);
        Container::from_extension(extension).is_some()
            || self == Self::TexturesAndPictures && Kind::from_extension(extension).is_some()
    }

    fn includes(self, asset: &Asset) -> bool {
        self.is_claimed_by(&asset.path) || {
            let magic = asset.magic();
            Container::detect(&magic).is_some()
                || self == Self::TexturesAndPictures && Kind::detect(&magic).is_some()
        }
    }
}

/// The files that a search found.
#[derive(Default)]
pub(crate) struct Scan {
    pub assets: Vec<Asset>,
    /// What could not be searched.
    pub failures: Vec<Outcome>,
    /// Whether the user named a folder or several files.
    pub is_batch: bool,
}

impl Scan {
    pub fn of(asset: Asset) -> Self {
        Self { assets: vec![asset], ..Self::default() }
    }

    fn add(&mut self, path: &Path, found: Found, wanted: Wanted) {
        match found {
            Found::File { depth } => {
                self.assets.extend(Some(Asset::on_disk(path, depth)).filter(|asset| wanted.includes(asset)))
            }
            Found::DeadLink(_) if !wanted.is_claimed_by(path) => {}
            Found::DeadLink(cause) | Found::Unreadable(cause) => {
                self.failures.push(Outcome::new(path, Err(Error::io("read", path, cause))))
            }
        }
    }
}
