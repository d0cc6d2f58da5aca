//! Writes a plain addon.

use std::io::Write;

use super::header::{MAGIC, NEWEST_VERSION};
use super::whitelist::is_allowed_in_addon;
use crate::checksum::Observed;
use crate::lowercase::by_lowered_name;
use crate::parse::Put;
use crate::splice::Piece;
use crate::{AddonInfo, Contents, Error, Result, Warning, WarningKind};

pub fn write(info: &AddonInfo, contents: &Contents<'_>, output: &mut dyn Write) -> Result<Vec<Warning>> {
    let mut warnings = Vec::new();
    let files = by_lowered_name(contents, &mut warnings)?;

    let mut directory = header(info)?;
    let mut data = Vec::new();
    let mut empty = Vec::new();
    for ((name, &content), number) in files.iter().zip(1..) {
        let fingerprint = content.fingerprint()?;
        directory.put_u32(number).put_c_string(name).put_u64(fingerprint.size).put_u32(fingerprint.crc);
        data.push(Piece::Content(content, fingerprint));
        if fingerprint.size == 0 {
            empty.push(content.path());
        }
    }
    directory.put_u32(0);
    write_file(&directory, &data, output)?;

    let fault = "Garry's Mod drops an addon with a path outside its whitelist";
    let outside =
        files.keys().map(|name| String::from_utf8_lossy(name)).filter(|path| !is_allowed_in_addon(path));
    warnings.extend(Warning::for_paths(WarningKind::GameMayRefuse, fault, outside));
    let fault = "Garry's Mod's tools refuse an empty file";
    warnings.extend(Warning::for_paths(WarningKind::GameMayRefuse, fault, empty));
    Ok(warnings)
}

fn header(info: &AddonInfo) -> Result<Vec<u8>> {
    let steam_id = 0;
    let time = 0;
    let required_content = "";
    let addon_version = 1;
    let mut header = MAGIC.to_vec();
    header.put(&[NEWEST_VERSION]).put_u64(steam_id).put_u64(time).put_c_string(required_content);
    for (what, text) in
        [("title", info.title()), ("description", info.description()), ("author", info.author())]
    {
        if text.contains('\0') {
            return Err(Error::request(format!("an addon's {what} cannot hold a zero byte")));
        }
        header.put_c_string(text);
    }
    header.put_u32(addon_version);
    Ok(header)
}

/// Writes the header and list in `directory`, the files, and the CRC of all that.
pub fn write_file(directory: &[u8], files: &[Piece<'_>], output: &mut dyn Write) -> Result<()> {
    let mut hasher = crc32fast::Hasher::new();
    let mut summed = Observed { output: &mut *output, observe: |bytes: &[u8]| hasher.update(bytes) };
    summed.write_all(directory)?;
    files.iter().try_for_each(|file| file.write(&mut summed))?;
    Ok(output.write_all(&hasher.finalize().to_le_bytes())?)
}
