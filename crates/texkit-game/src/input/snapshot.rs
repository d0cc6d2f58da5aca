//! Noticing that an archive has changed since it was listed, so that its entries are no longer where they were.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use texkit::ErrorKind;

use super::asset::Asset;
use crate::report::{Error, Result, shown};
use crate::system::{Files, Stamp};

/// How the archives of a listing were, with the numbered parts of each VPK.
#[derive(Default)]
pub struct Snapshot(BTreeMap<PathBuf, (Files, Option<Stamp>)>);

impl Snapshot {
    pub fn of(assets: &[Asset]) -> Self {
        let mut stamps = BTreeMap::new();
        for mount in assets.iter().filter_map(Asset::outermost_archive) {
            let Some(files) = mount.file.files().filter(|_| !stamps.contains_key(&*mount.file.path)) else {
                continue;
            };
            stamps.insert(mount.file.path.to_path_buf(), (files.clone(), mount.stamp));
            for part in mount.part_paths() {
                let stamp = files.file_stamp(&part);
                stamps.insert(part, (files.clone(), stamp));
            }
        }
        Self(stamps)
    }

    pub fn check_all(&self) -> Result<()> {
        self.0.keys().try_for_each(|path| self.check(path))
    }

    /// Looks at one file only, and so is cheap enough for every read. It leaves out the parts of a VPK.
    pub fn check_archive_of(&self, asset: &Asset) -> Result<()> {
        asset.outermost_archive().map_or(Ok(()), |mount| self.check(&mount.file.path))
    }

    fn check(&self, path: &Path) -> Result<()> {
        if self.0.get(path).is_some_and(|(files, stamp)| *stamp != files.file_stamp(path)) {
            let message = format!("{} has changed since the game was listed", shown(path));
            return Err(Error::new(ErrorKind::Io, message));
        }
        Ok(())
    }
}
