//! The files that lie beside an asset.

use super::asset::{Asset, Mount};
use crate::system::{Node, paths};

/// The name of every file in the folder of `asset`.
pub fn neighbours(asset: &Asset) -> Vec<String> {
    if let Some(files) = asset.files() {
        let names = files.list(paths::folder_of(&asset.path)).unwrap_or_default().into_iter();
        return names
            .filter(|(_, node)| *node != Node::Folder)
            .filter_map(|(name, _)| name.into_string().ok())
            .collect();
    }
    let Some((entry, Ok(archive))) = asset.entry().map(|entry| (entry, entry.mount.archive())) else {
        return Vec::new();
    };
    let folder = &entry.name[..entry.name.rfind('/').map_or(0, |at| at + 1)];
    let in_folder = archive.entries().filter(|other| entry.mount.has_under(folder, other.path()));
    let names = in_folder.filter_map(|other| Some(Mount::name_of(other).get(folder.len()..)?.to_owned()));
    names.filter(|name| !name.contains('/')).collect()
}
