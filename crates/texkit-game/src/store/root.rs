//! What a path that the user has named stands for. It may lead through archives.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tex_archive::Kind;
use texkit::{ErrorKind, picture};

use super::asset::{Asset, Origin};
use super::mount::{Mount, Opener, directory_of_part, kind_of};
use crate::text::shown;
use crate::{Error, Result, Warning, names};

#[derive(Clone, Debug)]
pub enum Root {
    /// A file, an entry, or the contents of a wrapper.
    File(Asset),
    Folder(PathBuf),
    /// The entries of an archive under a folder, which is empty or ends in `/`.
    Archive(Arc<Mount>, String),
}

impl Root {
    pub fn at(path: &Path, opener: &Opener) -> Self {
        if path.is_dir() {
            return Self::Folder(path.into());
        }
        let Some(file) = path.ancestors().find(|ancestor| ancestor.is_file()) else {
            return Self::File(Asset::named(path));
        };
        let inner =
            path.strip_prefix(file).into_iter().flatten().map(|name| name.to_string_lossy().into_owned());
        let found = Self::inside(Asset::named(file), &inner.collect::<Vec<_>>(), opener);
        found.unwrap_or_else(|error| Self::failed(path, error))
    }

    pub fn of(asset: Asset, opener: &Opener) -> Self {
        let path = asset.path.clone();
        Self::inside(asset, &[], opener).unwrap_or_else(|error| Self::failed(&path, error))
    }

    fn failed(path: &Path, error: Error) -> Self {
        Self::File(Asset::new(path, 1, Origin::Failed(error.into())))
    }

    /// What the `inner` names stand for in `asset`.
    fn inside(asset: Asset, inner: &[String], opener: &Opener) -> Result<Self> {
        if let Some(directory) = directory_of_part(&asset) {
            let message =
                format!("this is a numbered part of a VPK; name its directory, {}", shown(&directory.path));
            return Err(Error::new(ErrorKind::NotThisFormat, message));
        }
        let missing = |archive: &Path| {
            Error::io("read", &names::through(archive, &inner.join("/")), "there is no such entry")
        };
        // A TGA has no magic, and some start just as a zlib stream does.
        let claims_picture = picture::Kind::from_extension(names::extension(&asset.path)).is_some();
        match kind_of(&asset, &asset.head())? {
            Some(kind) if kind != Kind::Zlib || !claims_picture => {}
            _ if inner.is_empty() => return Ok(Self::File(asset)),
            _ => return Err(missing(&asset.path)),
        }
        let mount = Mount::new(asset, true, opener)?;
        let archive = mount.archive()?;
        let enter = |entry, rest| {
            let mut asset = mount.asset(entry, 1);
            asset.warnings.extend(archive.warnings().iter().map(Warning::from));
            Self::inside(asset, rest, opener)
        };
        if let Some((entry, rest)) = (1..=inner.len())
            .find_map(|count| Some((archive.find(&inner[..count].join("/"))?, &inner[count..])))
        {
            return enter(entry, rest);
        }
        let folder: String = inner.iter().map(|name| format!("{name}/")).collect();
        match archive.entries().find(|entry| is_under(entry.path(), &folder, &mount)) {
            Some(entry) if mount.kind.is_wrapper() => enter(entry, &[]),
            None if !inner.is_empty() => Err(missing(&mount.file.path)),
            _ => Ok(Self::Archive(mount.clone(), folder)),
        }
    }

    /// The archive that it is, or lies in.
    pub fn mount(&self) -> Option<&Arc<Mount>> {
        match self {
            Self::File(asset) => asset.entry().map(|entry| &entry.mount),
            Self::Folder(_) => None,
            Self::Archive(mount, _) => Some(mount),
        }
    }
}

pub fn is_under(entry: &str, folder: &str, mount: &Mount) -> bool {
    entry
        .get(..folder.len())
        .is_some_and(|start| start == folder || mount.ignores_case && start.eq_ignore_ascii_case(folder))
}
