//! What a path that the user has named stands for. It may lead through archives.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tex_archive::{Kind, is_executable};
use texkit::{ErrorKind, picture};

use super::archives::{directory_of_part, kind_of};
use super::asset::{Asset, Mount};
use super::opener::Opener;
use crate::report::{Error, Result, Warning, shown};
use crate::system::{Files, paths};

#[derive(Clone, Debug)]
pub enum Root {
    /// A file, an entry, or the contents of a wrapper.
    File(Asset),
    Folder(Files, PathBuf),
    /// The entries of an archive under a folder, which is empty or ends in `/`.
    Archive(Arc<Mount>, String),
}

impl Root {
    pub fn at(files: &Files, path: &Path, opener: &Opener) -> Self {
        NamedMounts::new(opener).root_at(files, path)
    }

    pub fn of(asset: Asset, opener: &Opener) -> Self {
        let path = asset.path.clone();
        let found = NamedMounts::new(opener).inside(asset, &[]);
        found.unwrap_or_else(|error| Self::File(Asset::failed(&path, error)))
    }

    /// The archive that it is, or lies in.
    pub fn mount(&self) -> Option<&Arc<Mount>> {
        match self {
            Self::File(asset) => asset.entry().map(|entry| &entry.mount),
            Self::Folder(..) => None,
            Self::Archive(mount, _) => Some(mount),
        }
    }

    /// The file, unless it is something to search.
    pub fn file(&self) -> Option<&Asset> {
        if let Self::File(asset) = self { Some(asset) } else { None }
    }
}

/// The archives that named paths lead through. Each is listed once, however many of its entries are named.
pub struct NamedMounts<'a> {
    opener: &'a Opener,
    by_path: HashMap<Box<Path>, Arc<Mount>>,
}

impl<'a> NamedMounts<'a> {
    pub fn new(opener: &'a Opener) -> Self {
        Self { opener, by_path: HashMap::new() }
    }

    pub fn root_at(&mut self, files: &Files, path: &Path) -> Root {
        if files.is_folder(path) {
            return Root::Folder(files.clone(), path.into());
        }
        let Some(file) = path.ancestors().find(|ancestor| files.is_file(ancestor)) else {
            return Root::File(Asset::named(files, path));
        };
        let inner = path.strip_prefix(file).into_iter().flatten();
        let inner: Vec<_> = inner.map(|name| name.to_string_lossy().into_owned()).collect();
        let found = self.inside(Asset::named(files, file), &inner);
        found.unwrap_or_else(|error| Root::File(Asset::failed(path, error)))
    }

    /// What the `inner` names stand for in `asset`.
    fn inside(&mut self, asset: Asset, inner: &[String]) -> Result<Root> {
        let missing = |archive: &Path| {
            Error::io("read", &paths::through(archive, &inner.join("/")), "there is no such entry")
        };
        let Some(mount) = self.mount(&asset)? else {
            return if inner.is_empty() { Ok(Root::File(asset)) } else { Err(missing(&asset.path)) };
        };
        let archive = mount.archive()?;
        let mut enter = |entry, rest| {
            let mut asset = mount.asset(entry, 1);
            asset.warnings.extend(archive.warnings().iter().map(Warning::from));
            self.inside(asset, rest)
        };
        for count in 1..=inner.len() {
            if let Some(entry) = mount.find(&archive, &inner[..count].join("/")) {
                return enter(entry, &inner[count..]);
            }
        }
        let folder: String = inner.iter().map(|name| format!("{name}/")).collect();
        match archive.entries().find(|entry| mount.has_under(&folder, &Mount::name_of(*entry))) {
            Some(entry) if mount.kind.is_wrapper() => enter(entry, &[]),
            None if !inner.is_empty() => Err(missing(&mount.file.path)),
            _ => Ok(Root::Archive(mount.clone(), folder)),
        }
    }

    /// `asset` as an archive, if it is one.
    fn mount(&mut self, asset: &Asset) -> Result<Option<Arc<Mount>>> {
        if let Some(mount) = self.by_path.get(&asset.path) {
            return Ok(Some(mount.clone()));
        }
        if let Some(directory) = directory_of_part(asset) {
            let message =
                format!("this is a numbered part of a VPK; name its directory, {}", shown(&directory.path));
            return Err(Error::new(ErrorKind::NotThisFormat, message));
        }
        // A TGA has no magic, and some start just as a zlib stream does.
        let claims_picture = picture::Kind::from_extension(paths::extension(&asset.path)).is_some();
        let head = asset.head();
        // A program is named for the pack in it, so opening it tells why there is none.
        let is_archive = is_executable(&head)
            || kind_of(asset, &head)?.is_some_and(|kind| kind != Kind::Zlib || !claims_picture);
        if !is_archive {
            return Ok(None);
        }
        let mount = Mount::new(asset.clone(), true, self.opener)?;
        self.by_path.insert(asset.path.clone(), mount.clone());
        Ok(Some(mount))
    }
}
