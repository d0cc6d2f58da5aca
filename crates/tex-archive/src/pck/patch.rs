//! Writes a small pack that the engine loads over a game's own.

use std::io::Write;

use super::header::{Format, Header, RESOURCE_PREFIX, Record, pack_flag};
use super::read::Pck;
use crate::directory::PatchFile;
use crate::parse::{Put, fit_field};
use crate::{Contents, Result};

const FILE_ALIGNMENT: u64 = 16;
const NAME_ALIGNMENT: usize = 4;

pub fn write(original: &Pck, files: &[PatchFile<'_>], output: &mut dyn Write) -> Result<()> {
    let names = files.iter().map(|file| stored_name(original, file)).collect::<Result<Vec<_>>>()?;
    write_pack(original.header, files, names, output)
}

/// Writes a pack that names the engine's first release, since the engine refuses one from a later release than its own.
pub fn write_new(is_for_godot_4: bool, contents: &Contents<'_>, output: &mut dyn Write) -> Result<()> {
    let (format, major) = if is_for_godot_4 { (Format::GODOT_4, 4) } else { (Format::GODOT_3, 3) };
    let mut engine = [0; 12];
    engine[0] = major;
    let files: Vec<_> = contents.iter().map(|content| PatchFile { slot: None, content }).collect();
    let names = files.iter().map(|file| new_name(file, true)).collect();
    write_pack(Header { format, engine, flags: 0, file_base: 0, directory_offset: 0 }, &files, names, output)
}

fn write_pack(
    header: Header,
    files: &[PatchFile<'_>],
    names: Vec<Vec<u8>>,
    output: &mut dyn Write,
) -> Result<()> {
    let format = header.format;
    let directory_size =
        4 + names.iter().map(|name| 4 + name.len() as u64 + format.record_size()).sum::<u64>();
    let directory_is_last = format >= Format::GODOT_4_5;
    let front_size = format.header_size() + if directory_is_last { 0 } else { directory_size };
    let data_start = front_size.next_multiple_of(FILE_ALIGNMENT);
    let file_base = if format >= Format::GODOT_4 { data_start } else { 0 };

    let mut directory = Vec::new();
    let mut fingerprints = Vec::new();
    let mut position = data_start;
    directory.put_u32(fit_field(files.len() as u64, "the number of files")?);
    for (file, name) in files.iter().zip(&names) {
        let (record, fingerprint) = Record::for_content(file.content)?;
        directory.put_u32(fit_field(name.len() as u64, "the length of a path")?).put(name);
        directory.put(&Record { offset: position - file_base, ..record }.to_bytes(format));
        position += fingerprint.size.next_multiple_of(FILE_ALIGNMENT);
        fingerprints.push(fingerprint);
    }

    let flags = header.flags & pack_flag::RELATIVE_BASE;
    let mut front = Header { flags, file_base, directory_offset: position, ..header }.to_bytes();
    if !directory_is_last {
        front.append(&mut directory);
    }
    front.resize(data_start as usize, 0);
    output.write_all(&front)?;
    for (file, fingerprint) in files.iter().zip(fingerprints) {
        file.content.copy_unchanged(fingerprint, &mut *output)?;
        let padding = fingerprint.size.next_multiple_of(FILE_ALIGNMENT) - fingerprint.size;
        output.write_all(&[0; FILE_ALIGNMENT as usize][..padding as usize])?;
    }
    Ok(output.write_all(&directory)?)
}

/// The name of an overridden file is copied byte for byte, because the engine compares it so. A new one
/// gets `res://` if the pack's first has it: older engines cannot reach a name without it.
fn stored_name(original: &Pck, file: &PatchFile<'_>) -> Result<Vec<u8>> {
    if let Some(slot) = file.slot {
        return original.source.range(original.files[slot].name.clone()).read();
    }
    let has_prefix = match original.files.first() {
        Some(first) if original.header.format >= Format::GODOT_4 => {
            original.source.has_at(first.name.start, RESOURCE_PREFIX)?
        }
        _ => original.header.format < Format::GODOT_4_5,
    };
    Ok(new_name(file, has_prefix))
}

fn new_name(file: &PatchFile<'_>, has_prefix: bool) -> Vec<u8> {
    let mut name = match file.content.name.strip_prefix(b"user:/") {
        // Listing drops the second slash of `user://`.
        Some(rest) => [b"user://", rest].concat(),
        None if has_prefix => [RESOURCE_PREFIX, file.content.name].concat(),
        None => file.content.name.to_vec(),
    };
    name.resize(name.len().next_multiple_of(NAME_ALIGNMENT), 0);
    name
}
