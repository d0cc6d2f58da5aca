//! Replaces entries of a zip. The other entries, the folders and the comments keep their bytes.

use std::collections::HashMap;
use std::io::Write;
use std::ops::Range;

use flate2::Compression;
use flate2::write::DeflateEncoder;
use nom::combinator::consumed;

use super::header::{
    CENTRAL_MAGIC, Central, DEFLATE_VERSION, DESCRIPTOR_MAGIC, End, IN_ZIP64, LOCAL_OFFSET_FIELD, LOCAL_SIZE,
    Method, UNICODE_PATH_EXTRA, ZIP64_EXTRA, data_offset, filter_extra, flag,
};
use super::read::Zip;
use crate::contents::{Content, Fingerprint};
use crate::directory::Replacement;
use crate::parse::{Put, next, overwrite_field};
use crate::splice::{Piece, Splice, exclusive_extents};
use crate::spool::Spool;
use crate::{Error, Result, Source};

/// How a replacement is to be stored.
pub struct Encoded {
    pub method: Method,
    pub fingerprint: Fingerprint,
    /// The compressed bytes, or `None` for the method that stores them as they are.
    pub compressed: Option<Source>,
}

/// An entry that was stored is stored again, because a program may map it into memory. Any other is
/// deflated, if that makes it smaller.
pub fn rewrite(zip: &Zip, replacements: &[Replacement<'_>], output: &mut dyn Write) -> Result<()> {
    // One deflate state serves all entries. A new one for each would fragment the heap.
    let mut encoder = DeflateEncoder::new(Spool::new(zip.limits), Compression::default());
    let encode = |old_method: Method, content: Content<'_>| {
        if old_method == Method::STORED {
            return Ok(Encoded::stored(content.fingerprint()?));
        }
        let fingerprint = content.copy_to(&mut encoder)?;
        let deflated = encoder.reset(Spool::new(zip.limits))?.into_source()?;
        Ok(if deflated.len() < fingerprint.size {
            Encoded { method: Method::DEFLATE, fingerprint, compressed: Some(deflated) }
        } else {
            Encoded::stored(fingerprint)
        })
    };
    splice(zip, replacements, encode)?.write(output)
}

impl Encoded {
    pub fn stored(fingerprint: Fingerprint) -> Self {
        Self { method: Method::STORED, fingerprint, compressed: None }
    }
}

/// The new zip. `encode` gets each replacement with the method of the entry that it replaces.
pub fn splice<'a>(
    zip: &Zip,
    replacements: &[Replacement<'a>],
    encode: impl FnMut(Method, Content<'_>) -> Result<Encoded>,
) -> Result<Splice<'a>> {
    if zip.prefix_size != 0 {
        return Err(Error::unsupported(
            "the zip's offsets are wrong because of bytes before it, so it is not rewritten",
        ));
    }
    let directory_start = zip.end.directory_offset;
    let old_directory = zip.source.tail(directory_start).range(0..zip.end.directory_size).read()?;
    let mut rest = &old_directory[..];
    let mut records = Vec::new();
    while rest.starts_with(CENTRAL_MAGIC) {
        records.push(next(&mut rest, "the central directory", consumed(Central::parse))?);
    }
    let mut extents: Vec<_> = records.iter().map(|(_, central)| extent(zip, central)).collect();
    extents.push(directory_start..u64::MAX);
    let exclusive = exclusive_extents(&extents);

    let mut splice = Splice::new(zip.source.clone());
    let mut replaced = HashMap::new();
    let new_entries = encode_all(zip, replacements, |slot| records[slot].1, encode)?;
    for (&Replacement { slot, .. }, (central, data)) in replacements.iter().zip(new_entries) {
        // The other extra fields describe the old bytes.
        let extra = filter_extra(central.extra, |id| id == UNICODE_PATH_EXTRA);
        let header = Central { extra: &extra, ..central }.local_header();
        let old = if exclusive[slot] { extents[slot].clone() } else { directory_start..directory_start };
        replaced.insert(slot, (central, extra, splice.replace(old, vec![Piece::Bytes(header), data])));
    }

    let relocation = splice.relocation()?;
    let mut directory = Vec::new();
    for (slot, &(bytes, old)) in records.iter().enumerate() {
        match replaced.get(&slot) {
            Some((central, extra, edit)) => {
                Central { local_offset: relocation.start_of(*edit), extra, ..*central }.put(&mut directory);
            }
            None => put_moved(bytes, old, relocation.moved(old.local_offset), &mut directory),
        }
    }
    directory.put(rest);
    let end =
        End::bytes_after(records.len() as u64, relocation.moved(directory_start), directory.len() as u64);
    splice.replace(directory_start..zip.end.comment_field, vec![Piece::Bytes(directory), Piece::Bytes(end)]);
    Ok(splice)
}

/// The record and the data of each replacement. All compressed data goes into one spool, so that the memory
/// and the open files do not grow with their number.
fn encode_all<'a, 'r>(
    zip: &Zip,
    replacements: &[Replacement<'a>],
    old_record: impl Fn(usize) -> Central<'r>,
    mut encode: impl FnMut(Method, Content<'_>) -> Result<Encoded>,
) -> Result<Vec<(Central<'r>, Piece<'a>)>> {
    let mut spool = Spool::new(zip.limits);
    let mut entries = Vec::new();
    for &Replacement { slot, content } in replacements {
        let old = old_record(slot);
        let Encoded { method, fingerprint, compressed } = encode(old.method, content)?;
        let start = spool.len();
        if let Some(compressed) = &compressed {
            compressed.copy_to(&mut spool)?;
        }
        let central = Central {
            needed: if method == old.method { old.needed } else { DEFLATE_VERSION },
            flags: old.flags & flag::UTF8,
            method,
            crc: fingerprint.crc,
            size: fingerprint.size,
            packed_size: compressed.map_or(fingerprint.size, |compressed| compressed.len()),
            local_offset: 0,
            ..old
        };
        entries.push((central, content, fingerprint, start..spool.len()));
    }
    let spooled = spool.into_source()?;
    let with_data = entries.into_iter().map(|(central, content, fingerprint, range)| match central.method {
        Method::STORED => (central, Piece::Content(content, fingerprint)),
        _ => (central, Piece::Source(spooled.range(range))),
    });
    Ok(with_data.collect())
}

/// Appends the record of an entry that only moved. Its `bytes` are kept unless its offset needs zip64.
fn put_moved(bytes: &[u8], old: Central<'_>, local_offset: u64, directory: &mut Vec<u8>) {
    let was_narrow = !bytes[LOCAL_OFFSET_FIELD..].starts_with(&IN_ZIP64.to_le_bytes());
    if was_narrow && local_offset < IN_ZIP64.into() {
        let field = directory.len() + LOCAL_OFFSET_FIELD;
        overwrite_field(directory.put(bytes), field, &(local_offset as u32).to_le_bytes());
    } else {
        let extra = filter_extra(old.extra, |id| id != ZIP64_EXTRA);
        Central { local_offset, extra: &extra, ..old }.put(directory);
    }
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
