//! Writes a new zip. Sizes stand before the data, so that readers which stream can take it too.

use std::io::Write;

use flate2::Compression;
use flate2::write::DeflateEncoder;

use super::header::{Central, DEFLATE_VERSION, End, Method, flag};
use crate::parse::{Put, fit_field};
use crate::spool::Spool;
use crate::{Contents, Limits, Result};

/// Unzip takes the names of a zip from MS-DOS for a code page whatever their flag says, so ours are from Unix.
const MADE_ON_UNIX: u16 = 3 << 8;
const REGULAR_FILE: u32 = 0o100_644 << 16;
/// The start of 1980, the earliest time that the field holds.
const EPOCH: u32 = 0x0021_0000;

pub fn write(contents: &Contents<'_>, limits: Limits, output: &mut dyn Write) -> Result<()> {
    // One deflate state serves all entries. A new one for each would fragment the heap.
    let mut encoder = DeflateEncoder::new(Spool::new(limits), Compression::default());
    let mut directory = Vec::new();
    let mut position = 0;
    for content in contents.iter() {
        fit_field::<u16>(content.name.len() as u64, "the length of a path")?;
        let fingerprint = content.copy_to(&mut encoder)?;
        let deflated = encoder.reset(Spool::new(limits))?.into_source()?;
        let shrinks = deflated.len() < fingerprint.size;
        let needs_utf8_flag = !content.name.is_ascii() && str::from_utf8(content.name).is_ok();
        let central = Central {
            made_by: MADE_ON_UNIX | DEFLATE_VERSION,
            needed: DEFLATE_VERSION,
            flags: if needs_utf8_flag { flag::UTF8 } else { 0 },
            method: if shrinks { Method::DEFLATE } else { Method::STORED },
            modified: EPOCH,
            crc: fingerprint.crc,
            packed_size: deflated.len().min(fingerprint.size),
            size: fingerprint.size,
            internal_attributes: 0,
            external_attributes: REGULAR_FILE,
            local_offset: position,
            name: content.name,
            extra: &[],
            comment: &[],
        };
        let header = central.local_header();
        output.write_all(&header)?;
        if shrinks {
            deflated.copy_to(&mut *output)?;
        } else {
            content.copy_unchanged(fingerprint, &mut *output)?;
        }
        position += header.len() as u64 + central.packed_size;
        central.put(&mut directory);
    }
    output.write_all(&directory)?;
    let comment_size = 0;
    let mut end = End::bytes_after(contents.len() as u64, position, directory.len() as u64);
    Ok(output.write_all(end.put_u16(comment_size))?)
}
