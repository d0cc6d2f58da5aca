//! Noticing that an archive has changed since it was scanned, so that its entries are no longer where they were.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use texkit::ErrorKind;

use super::asset::Asset;
use crate::stamp::Stamp;
use crate::text::shown;
use crate::{Error, Result};

/// How the archives of a scan were on disk, with the numbered parts of each VPK.
pub struct Snapshot(BTreeMap<PathBuf, Option<Stamp>>);

impl Snapshot {
    pub fn of(assets: &[Asset]) -> Self {
        let mut stamps = BTreeMap::new();
        for mount in assets.iter().filter_map(Asset::archive_on_disk) {
            if !stamps.contains_key(&*mount.file.path) {
                stamps.insert(mount.file.path.to_path_buf(), mount.stamp);
                stamps.extend(mount.part_paths().into_iter().map(|part| (part.clone(), Stamp::of(&part))));
            }
        }
        Self(stamps)
    }

    pub fn check_all(&self) -> Result<()> {
        self.0.keys().try_for_each(|path| self.check(path))
    }

    /// Looks at one file only, and so is cheap enough for every read. It leaves out the parts of a VPK.
    pub fn check_archive_of(&self, asset: &Asset) -> Result<()> {
        asset.archive_on_disk().map_or(Ok(()), |mount| self.check(&mount.file.path))
    }

    fn check(&self, path: &Path) -> Result<()> {
        if self.0.get(path).is_some_and(|&stamp| stamp != Stamp::of(path)) {
            let message = format!("{} has changed since the game was listed", shown(path));
            return Err(Error::new(ErrorKind::Io, message));
        }
        Ok(())
    }
}
