//! Replaces entries of a map's pakfile, in the ways that Valve's zip reader takes.

use std::collections::HashMap;
use std::io::{self, Read, Write};
use std::ops::Range;

use lzma_rust2::LzmaWriter;
use nom::combinator::consumed;

use super::read::{Bsp, PAKFILE};
use crate::contents::{Content, Fingerprint};
use crate::directory::Replacement;
use crate::parse::{Put, fit_field, next, overwrite_field};
use crate::splice::{Piece, Splice, exclusive_extents};
use crate::spool::Spool;
use crate::zip::Zip;
use crate::zip::header::{
    CENTRAL_MAGIC, Central, DESCRIPTOR_MAGIC, LOCAL_SIZE, Method, at, data_offset, flag,
};
use crate::{Error, Result, Source, Warning, WarningKind, lzma};

const LUMP_ALIGNMENT: u64 = 4;

/// No other lump may move, because the game lump holds offsets into the file. So a pakfile that is not
/// last stays where it is, unused, and the new one goes at the end.
pub fn rewrite(
    map: &Bsp,
    pakfile: &Zip,
    replacements: &[Replacement<'_>],
    output: &mut dyn Write,
) -> Result<Vec<Warning>> {
    let new_pakfile = splice_pakfile(pakfile, replacements)?;
    let length = new_pakfile.relocation()?.moved(pakfile.source.len());

    let old = &map.lumps[PAKFILE];
    let mut others =
        map.lumps.iter().enumerate().filter(|&(index, lump)| index != PAKFILE && !lump.is_empty());
    let is_last =
        map.source.len() - old.end < LUMP_ALIGNMENT && others.all(|(_, lump)| lump.end <= old.start);
    let kept = if is_last { old.start } else { map.source.len() };
    let start = if is_last { kept } else { kept.next_multiple_of(LUMP_ALIGNMENT) };
    fit_field::<i32>(start + length, "the map's size")?;

    let mut front = Splice::new(map.source.range(0..kept));
    front.overwrite(map.pakfile_field, [start as u32, length as u32].map(u32::to_le_bytes).concat());
    front.replace(kept..kept, vec![Piece::Zeros(start - kept)]);
    front.write(output)?;
    new_pakfile.write(output)?;
    io::copy(&mut io::repeat(0).take(length.next_multiple_of(LUMP_ALIGNMENT) - length), output)?;

    let message =
        "the map's checksum has changed, so a server with the original map may turn the player away";
    Ok(vec![Warning::new(WarningKind::GameMayRefuse, message)])
}

fn splice_pakfile<'a>(zip: &Zip, replacements: &[Replacement<'a>]) -> Result<Splice<'a>> {
    if zip.end.is_zip64 || zip.prefix_size != 0 {
        return Err(Error::unsupported(
            "the pakfile uses zip64 or misplaced offsets, which the game does not read",
        ));
    }
    let directory_range = zip.end.directory_offset..zip.end.directory_offset + zip.end.directory_size;
    let old_directory = zip.source.range(directory_range.clone()).read()?;
    let mut rest = &old_directory[..];
    let mut records = Vec::new();
    while rest.starts_with(CENTRAL_MAGIC) {
        records.push(next(&mut rest, "the central directory", consumed(Central::parse))?);
    }
    let mut extents: Vec<_> = records.iter().map(|(_, central)| extent(zip, central)).collect();
    extents.push(directory_range.start..u64::MAX);
    let exclusive = exclusive_extents(&extents);

    let (packed, spool) = pack(replacements, zip.limits, |slot| records[slot].1.method == Method::LZMA)?;
    let mut splice = Splice::new(zip.source.clone());
    let mut replaced = HashMap::new();
    for (&Replacement { slot, content }, (fingerprint, lzma_range)) in replacements.iter().zip(packed) {
        // The game finds the data by the central record's lengths, so neither header gets an extra field.
        let old = records[slot].1;
        let central = Central {
            flags: old.flags & flag::UTF8,
            method: if lzma_range.is_some() { Method::LZMA } else { Method::STORED },
            crc: fingerprint.crc,
            size: fit_field::<i32>(fingerprint.size, "an entry's size")? as u64,
            packed_size: lzma_range.as_ref().map_or(fingerprint.size, |range| range.end - range.start),
            local_offset: 0,
            ..old
        };
        let data = lzma_range
            .map_or(Piece::Content(content, fingerprint), |range| Piece::Source(spool.range(range)));
        let place = if exclusive[slot] {
            extents[slot].clone()
        } else {
            directory_range.start..directory_range.start
        };
        replaced
            .insert(slot, (central, splice.replace(place, vec![Piece::Bytes(central.local_header()), data])));
    }

    let relocation = splice.relocation()?;
    let mut directory = Vec::new();
    for (slot, (bytes, old)) in records.iter().enumerate() {
        if let Some(&(central, edit)) = replaced.get(&slot) {
            Central { local_offset: relocation.start_of(edit), ..central }.put(&mut directory);
        } else {
            let offset: u32 = fit_field(relocation.moved(old.local_offset), "an entry's offset")?;
            let field = directory.len() + at::CENTRAL_LOCAL_OFFSET;
            overwrite_field(directory.put(bytes), field, &offset.to_le_bytes());
        }
    }
    directory.put(rest);
    let mut size_and_offset = Vec::new();
    size_and_offset.put_u32(fit_field(directory.len() as u64, "the directory's size")?);
    size_and_offset.put_u32(fit_field(relocation.moved(directory_range.start), "the directory's offset")?);
    splice.overwrite(zip.end.offset + at::END_DIRECTORY_SIZE, size_and_offset);
    splice.replace(directory_range, vec![Piece::Bytes(directory)]);
    Ok(splice)
}

/// An entry's local header, data and data descriptor. A damaged header is taken to have no extra field.
fn extent(zip: &Zip, central: &Central<'_>) -> Range<u64> {
    let start = central.local_offset;
    let data = data_offset(&zip.source, start)
        .unwrap_or(start.saturating_add(LOCAL_SIZE + central.name.len() as u64));
    let end = data.saturating_add(central.packed_size);
    let descriptor_size = match central.flags & flag::DESCRIPTOR {
        0 => 0,
        _ if zip.source.has_at(end, DESCRIPTOR_MAGIC).unwrap_or(false) => 16,
        _ => 12,
    };
    start..end.saturating_add(descriptor_size)
}

/// What a replacement fingerprints, and where it lies in the spool if it was compressed.
type Packed = (Fingerprint, Option<Range<u64>>);

/// Only an entry that was in LZMA gets it again: older games lack it, and none reads deflate.
fn pack(
    replacements: &[Replacement<'_>],
    limits: crate::Limits,
    was_lzma: impl Fn(usize) -> bool,
) -> Result<(Vec<Packed>, Source)> {
    let mut packed = Vec::new();
    let mut spool = Spool::new(limits);
    for &Replacement { slot, content } in replacements {
        let fingerprint = content.fingerprint()?;
        let start = spool.len();
        let compresses = was_lzma(slot) && fingerprint.size > 0;
        if compresses {
            write_lzma(content, fingerprint, &mut spool)?;
        }
        packed.push((fingerprint, compresses.then(|| start..spool.len())));
    }
    Ok((packed, spool.into_source()?))
}

/// Zip's framing, and no end marker, as Valve writes it.
fn write_lzma(content: Content<'_>, fingerprint: Fingerprint, spool: &mut Spool) -> Result<()> {
    const SDK_VERSION: [u8; 2] = [9, 20];
    let options = lzma::encoder_options(fingerprint.size);
    let mut header = SDK_VERSION.to_vec();
    header.put_u16(lzma::Properties::SIZE as u16).put(&[options.get_props()]).put_u32(options.dict_size);
    spool.write_all(&header)?;
    let mut encoder = LzmaWriter::new_no_header(spool, &options, false)?;
    content.copy_unchanged(fingerprint, &mut encoder)?;
    encoder.finish()?;
    Ok(())
}
