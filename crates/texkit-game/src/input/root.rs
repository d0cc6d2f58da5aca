//! What a path that the user has named stands for. It may lead through archives.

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
        if files.is_folder(path) {
            return Self::Folder(files.clone(), path.into());
        }
        let Some(file) = path.ancestors().find(|ancestor| files.is_file(ancestor)) else {
            return Self::File(Asset::named(files, path));
        };
        let inner = path.strip_prefix(file).into_iter().flatten();
        let inner: Vec<_> = inner.map(|name| name.to_string_lossy().into_owned()).collect();
        let found = Self::inside(Asset::named(files, file), &inner, opener);
        found.unwrap_or_else(|error| Self::File(Asset::failed(path, error)))
    }

    pub fn of(asset: Asset, opener: &Opener) -> Self {
        let path = asset.path.clone();
        Self::inside(asset, &[], opener).unwrap_or_else(|error| Self::File(Asset::failed(&path, error)))
    }

    /// What the `inner` names stand for in `asset`.
    fn inside(asset: Asset, inner: &[String], opener: &Opener) -> Result<Self> {
        if let Some(directory) = directory_of_part(&asset) {
            let message =
                format!("this is a numbered part of a VPK; name its directory, {}", shown(&directory.path));
            return Err(Error::new(ErrorKind::NotThisFormat, message));
        }
        let missing = |archive: &Path| {
            Error::io("read", &paths::through(archive, &inner.join("/")), "there is no such entry")
        };
        // A TGA has no magic, and some start just as a zlib stream does.
        let claims_picture = picture::Kind::from_extension(paths::extension(&asset.path)).is_some();
        let head = asset.head();
        // A program is named for the pack in it, so opening it tells why there is none.
        let is_archive = is_executable(&head)
            || kind_of(&asset, &head)?.is_some_and(|kind| kind != Kind::Zlib || !claims_picture);
        if !is_archive {
            return if inner.is_empty() { Ok(Self::File(asset)) } else { Err(missing(&asset.path)) };
        }

        let mount = Mount::new(asset, true, opener)?;
        let archive = mount.archive()?;
        let enter = |entry, rest| {
            let mut asset = mount.asset(entry, 1);
            asset.warnings.extend(archive.warnings().iter().map(Warning::from));
            Self::inside(asset, rest, opener)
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
            _ => Ok(Self::Archive(mount.clone(), folder)),
        }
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
