//! Writes a plain addon.

use std::io::Write;

use super::header::{MAGIC, NEWEST_VERSION};
use crate::checksum::Observed;
use crate::lowercase::by_lowered_name;
use crate::parse::Put;
use crate::{Contents, Error, Result, Warning, WarningKind};

/// The workshop wants a type, and files reskins under `model`.
const DESCRIPTION: &str = r#"{"description":"","type":"model","tags":[]}"#;

pub fn write(title: &str, contents: &Contents<'_>, output: &mut dyn Write) -> Result<Vec<Warning>> {
    if title.contains('\0') {
        return Err(Error::request("an addon's title cannot hold a zero byte"));
    }
    let mut warnings = Vec::new();
    let files = by_lowered_name(contents, &mut warnings)?;

    let steam_id = 0;
    let time = 0;
    let required_content = "";
    let author = "";
    let addon_version = 1;
    let mut directory = MAGIC.to_vec();
    directory.put(&[NEWEST_VERSION]).put_u64(steam_id).put_u64(time).put_c_string(required_content);
    directory.put_c_string(title).put_c_string(DESCRIPTION).put_c_string(author).put_u32(addon_version);
    let mut fingerprinted = Vec::new();
    for ((path, &content), number) in files.iter().zip(1..) {
        let fingerprint = content.fingerprint()?;
        directory.put_u32(number).put_c_string(path).put_u64(fingerprint.size).put_u32(fingerprint.crc);
        fingerprinted.push((content, fingerprint));
    }
    directory.put_u32(0);

    let mut whole_file = crc32fast::Hasher::new();
    let mut summed = Observed { output: &mut *output, observe: |bytes: &[u8]| whole_file.update(bytes) };
    summed.write_all(&directory)?;
    for &(content, fingerprint) in &fingerprinted {
        content.copy_unchanged(fingerprint, &mut summed)?;
    }
    output.write_all(&whole_file.finalize().to_le_bytes())?;

    let fault = "Garry's Mod drops an addon with a path outside its whitelist";
    let outside =
        files.keys().map(|name| String::from_utf8_lossy(name)).filter(|path| is_outside_whitelist(path));
    warnings.extend(Warning::for_paths(WarningKind::GameMayRefuse, fault, outside));
    let empty = fingerprinted
        .iter()
        .filter(|(_, fingerprint)| fingerprint.size == 0)
        .map(|(content, _)| content.path());
    warnings.extend(Warning::for_paths(
        WarningKind::GameMayRefuse,
        "Garry's Mod's tools refuse an empty file",
        empty,
    ));
    Ok(warnings)
}

/// The whitelist changes with the game, so this judges only the top folder, and the files of `materials`.
fn is_outside_whitelist(path: &str) -> bool {
    const OTHER_FOLDERS: [&str; 11] = [
        "data_static",
        "gamemodes",
        "lua",
        "maps",
        "models",
        "particles",
        "resource",
        "scenes",
        "scripts",
        "shaders",
        "sound",
    ];
    match path.split_once('/') {
        Some(("materials", rest)) => ![".vmt", ".vtf", ".png", ".jpg", ".jpeg", ".raw"]
            .iter()
            .any(|extension| rest.ends_with(extension)),
        Some((folder, _)) => !OTHER_FOLDERS.contains(&folder),
        None => true,
    }
}
