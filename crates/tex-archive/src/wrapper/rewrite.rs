//! Wraps new bytes as the old ones were.

use std::io::Write;

use flate2::write::{DeflateEncoder, ZlibEncoder};
use flate2::{Compress, Compression};
use nom::Parser;
use nom::number::complete::{le_u16, le_u32, u8};

use super::read::Wrapper;
use crate::contents::Content;
use crate::parse::{Put, Scanner, array, record};
use crate::{Kind, Result};

/// The optional fields of a gzip header.
mod flag {
    pub const HEADER_CRC: u8 = 2;
    pub const EXTRA: u8 = 4;
    pub const NAME: u8 = 8;
    pub const COMMENT: u8 = 16;
}

pub fn rewrite(wrapper: &Wrapper, content: Content<'_>, output: &mut dyn Write) -> Result<()> {
    if wrapper.kind == Kind::Gzip {
        wrapper.source.range(0..gzip_header_size(wrapper)?).copy_to(&mut *output)?;
        let mut encoder = DeflateEncoder::new(&mut *output, Compression::best());
        let fingerprint = content.copy_to(&mut encoder)?;
        // The format keeps the size modulo 2^32.
        encoder.finish()?.write_all(Vec::new().put_u32(fingerprint.crc).put_u32(fingerprint.size as u32))?;
    } else {
        let mut encoder = ZlibEncoder::new_with_compress(&mut *output, zlib_compressor(wrapper)?);
        content.copy_to(&mut encoder)?;
        encoder.finish()?;
    }
    wrapper.trailing.copy_to(output)
}

fn gzip_header_size(wrapper: &Wrapper) -> Result<u64> {
    const WHAT: &str = "the gzip header";
    let mut scanner = Scanner::new(&wrapper.source, 0, wrapper.limits);
    let (_magic, flags, _time, _effort, _system) =
        scanner.record(10, WHAT, |input| (array::<3>, u8, le_u32, u8, u8).parse(input))?;
    if flags & flag::EXTRA != 0 {
        let length = scanner.record(2, WHAT, |input| le_u16(input))?;
        scanner.bytes(length.into(), WHAT)?;
    }
    for _ in [flag::NAME, flag::COMMENT].iter().filter(|&string| flags & string != 0) {
        scanner.c_string(WHAT)?;
    }
    Ok(scanner.position() + if flags & flag::HEADER_CRC != 0 { 2 } else { 0 })
}

/// Keeps the window and the class of effort, and so the two header bytes that a game may look for.
fn zlib_compressor(wrapper: &Wrapper) -> Result<Compress> {
    let (method, flags) = record(&wrapper.source, 0, 2, "the zlib header", |input| (u8, u8).parse(input))?;
    let level = [1, 5, 6, 9][usize::from(flags >> 6)];
    // The encoder has no window of 256 bytes.
    let window_bits = ((method >> 4) + 8).clamp(9, 15);
    Ok(Compress::new_with_window_bits(Compression::new(level), true, window_bits))
}
