//! Replaces entries of a map's pakfile, in the ways that Valve's zip reader takes.

use std::io::Write;
use std::ops::Range;

use lzma_rust2::LzmaWriter;

use super::read::{Bsp, PAKFILE};
use crate::contents::Content;
use crate::directory::Replacement;
use crate::parse::{Put, fit_field};
use crate::splice::{Piece, Splice};
use crate::spool::Spool;
use crate::zip::header::Method;
use crate::zip::rewrite::Encoded;
use crate::zip::{self, Zip};
use crate::{Error, Limits, Result, Warning, WarningKind, lzma};

const LUMP_ALIGNMENT: u64 = 4;

pub fn rewrite(
    map: &Bsp,
    pakfile: &Zip,
    replacements: &[Replacement<'_>],
    output: &mut dyn Write,
) -> Result<Vec<Warning>> {
    if pakfile.end.is_zip64 {
        return Err(Error::unsupported("the pakfile uses zip64, which the game does not read"));
    }
    let new_pakfile = zip::rewrite::splice(pakfile, replacements, |method, content| {
        encode(method, content, pakfile.limits)
    })?;
    let length = new_pakfile.relocation()?.moved(pakfile.source.len());
    let Place { replaces, start, end } = place_for(map, length);
    fit_field::<i32>(start + length, "the map's size")?;

    let mut front = Splice::new(map.source.range(0..replaces.start));
    front.overwrite(map.pakfile_field, [start as u32, length as u32].map(u32::to_le_bytes).concat());
    front.write(output)?;
    Piece::Zeros(start - replaces.start).write(output)?;
    new_pakfile.write(output)?;
    Piece::Zeros(end - start - length).write(output)?;
    map.source.tail(replaces.end).copy_to(output)?;

    let message =
        "the map's checksum has changed, so a server with the original map may turn the player away";
    Ok(vec![Warning::new(WarningKind::GameMayRefuse, message)])
}

/// Where a new pakfile goes.
struct Place {
    /// The bytes of the old map that are left out.
    replaces: Range<u64>,
    start: u64,
    /// Where the padding after it ends.
    end: u64,
}

/// No other lump may move, because the game lump holds offsets into the file. So a pakfile that is not last
/// can use only the room that it has. If it outgrows that, it goes at the end and the old one lies unused.
fn place_for(map: &Bsp, length: u64) -> Place {
    let old = map.lumps[PAKFILE].clone();
    let map_size = map.source.len();
    let lumps = map.lumps.iter().enumerate();
    let others = lumps.filter(|&(index, lump)| index != PAKFILE && !lump.is_empty()).map(|(_, lump)| lump);
    let next_start = others.filter(|lump| lump.end > old.start).map(|lump| lump.start).min();
    let padded = length.next_multiple_of(LUMP_ALIGNMENT);

    let is_last = next_start.is_none() && map_size - old.end < LUMP_ALIGNMENT;
    let is_exclusive = next_start.is_none_or(|next_start| next_start >= old.end);
    if is_last {
        Place { replaces: old.start..map_size, start: old.start, end: old.start + padded }
    } else if is_exclusive && old.start + length <= old.end {
        Place { start: old.start, end: old.end, replaces: old }
    } else {
        let start = map_size.next_multiple_of(LUMP_ALIGNMENT);
        Place { replaces: map_size..map_size, start, end: start + padded }
    }
}

/// Only an entry that was in LZMA gets it again: older games lack it, and none reads deflate.
fn encode(old_method: Method, content: Content<'_>, limits: Limits) -> Result<Encoded> {
    const SDK_VERSION: [u8; 2] = [9, 20];
    let fingerprint = content.fingerprint()?;
    fit_field::<i32>(fingerprint.size, "an entry's size")?;
    if old_method != Method::LZMA || fingerprint.size == 0 {
        return Ok(Encoded::stored(fingerprint));
    }
    // Zip's framing, and no end marker, as Valve writes it.
    let options = lzma::encoder_options(fingerprint.size);
    let mut header = SDK_VERSION.to_vec();
    header.put_u16(lzma::Properties::SIZE as u16).put(&[options.get_props()]).put_u32(options.dict_size);
    let mut spool = Spool::new(limits);
    spool.write_all(&header)?;
    let mut encoder = LzmaWriter::new_no_header(spool, &options, false)?;
    content.copy_unchanged(fingerprint, &mut encoder)?;
    Ok(Encoded { method: Method::LZMA, fingerprint, compressed: Some(encoder.finish()?.into_source()?) })
}
