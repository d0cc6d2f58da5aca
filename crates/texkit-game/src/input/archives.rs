//! Telling which files are archives.

use tex_archive::{Kind, Source, is_executable};

use super::asset::Asset;
use super::opener::Opener;
use crate::report::Result;
use crate::system::paths;

/// The kind of archive that `asset` is, if any. `head` is its first bytes.
pub fn kind_of(asset: &Asset, head: &[u8]) -> Result<Option<Kind>> {
    // A pack may lie at the end of an executable, and a Workshop addon shows only when some of its LZMA is unpacked.
    // A loose file is opened for that, while an entry would have to be unpacked whole.
    let needs_whole = is_executable(head) || asset.is_loose() && head.len() == Asset::HEAD_BYTES;
    let source = if needs_whole { asset.source()? } else { Source::from_bytes(head.to_vec()) };
    Ok(Kind::detect(&source)?)
}

/// Whether the extension of `asset` is one that games give their archives.
pub fn is_named_as_archive(asset: &Asset) -> bool {
    let extension = paths::extension(&asset.path);
    ["vpk", "gma", "bsp", "zip", "pck", "psarc", "apk", "cpk"]
        .iter()
        .any(|own| own.eq_ignore_ascii_case(extension))
}

/// The directory of the VPK that `asset` is a numbered part of. A part has no header, so only its name tells.
pub fn directory_of_part(asset: &Asset) -> Option<Asset> {
    let name = tex_archive::vpk_directory_name(asset.path.file_name()?.to_str()?)?;
    let is_vpk = |directory: &Asset| matches!(kind_of(directory, &directory.head()), Ok(Some(Kind::Vpk)));
    if let Some(directory) = asset.sibling(&name).filter(is_vpk) {
        return Some(directory);
    }
    // A directory may lack `_dir`. But `skin.vpk` and `skin_001.vpk` may as well be two mods, so it must name the part.
    let (base, extension) = name.rsplit_once("_dir")?;
    let directory = asset.sibling(&format!("{base}{extension}"))?;
    let parts = directory.open_archive(&Opener::default()).ok()?.part_names();
    parts.iter().any(|part| asset.path.ends_with(part)).then_some(directory)
}
