//! Unpacks a wrapper.

use std::io::{self, BufReader, Read};

use flate2::bufread::{GzDecoder, ZlibDecoder};
use flate2::{Decompress, FlushDecompress, Status};

use crate::checksum::Checksum;
use crate::listing::Listing;
use crate::source::SourceReader;
use crate::{Error, ErrorKind, Kind, Limits, Options, Result, Source, Warning, WarningKind};

const GZIP_MAGIC: &[u8] = &[0x1F, 0x8B, 8];

/// Unpacks up to `length` first bytes of a gzip or zlib file, and no more.
///
/// Opening a wrapper as an [`Archive`](crate::Archive) unpacks all of it to learn its size. This tells
/// cheaply whether that is worth it.
pub fn peek_wrapped(source: &Source, length: usize) -> Result<Vec<u8>> {
    let stored_head = source.range(0..512).read()?;
    let kind = if stored_head.starts_with(GZIP_MAGIC) {
        Kind::Gzip
    } else if is_zlib(&stored_head) {
        Kind::Zlib
    } else {
        return Err(Error::new(ErrorKind::NotThisFormat, "this is neither gzip nor zlib"));
    };
    let mut head = Vec::new();
    Decoder::new(source, kind).take(length as u64).read_to_end(&mut head).map_err(Error::from_decoder)?;
    Ok(head)
}

/// One file in about 2,000 starts like a zlib header, so the bytes after it must inflate too.
pub fn is_zlib(head: &[u8]) -> bool {
    const DEFLATE: u8 = 8;
    const PRESET_DICTIONARY: u8 = 0x20;
    let [method, flags, ..] = *head else { return false };
    if method & 0x8F != DEFLATE
        || flags & PRESET_DICTIONARY != 0
        || !u16::from_be_bytes([method, flags]).is_multiple_of(31)
    {
        return false;
    }
    let mut inflater = Decompress::new(true);
    let status = inflater.decompress(head, &mut [0; 4096], FlushDecompress::None);
    status.is_ok_and(|status| status == Status::StreamEnd || inflater.total_out() > 0)
}

type Input = BufReader<SourceReader>;

enum Stream {
    Gzip(GzDecoder<Input>),
    Zlib(ZlibDecoder<Input>),
}

/// Reads through all the members of a gzip file. Unlike flate2's decoder for that, it stops at other
/// bytes, since games pad their files to a sector.
pub struct Decoder {
    /// The file from the current member on.
    rest: Source,
    stream: Stream,
}

impl Decoder {
    pub fn new(source: &Source, kind: Kind) -> Self {
        let input = BufReader::new(source.clone().into_reader());
        let stream = match kind {
            Kind::Gzip => Stream::Gzip(GzDecoder::new(input)),
            _ => Stream::Zlib(ZlibDecoder::new(input)),
        };
        Self { rest: source.clone(), stream }
    }

    fn unread(&self) -> Source {
        let input = match &self.stream {
            Stream::Gzip(decoder) => decoder.get_ref(),
            Stream::Zlib(decoder) => decoder.get_ref(),
        };
        self.rest.tail(input.get_ref().position() - input.buffer().len() as u64)
    }
}

impl Read for Decoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = match &mut self.stream {
                Stream::Gzip(decoder) => decoder.read(buffer)?,
                Stream::Zlib(decoder) => return decoder.read(buffer),
            };
            if count > 0 || buffer.is_empty() || !self.unread().has_at(0, GZIP_MAGIC)? {
                return Ok(count);
            }
            *self = Self::new(&self.unread(), Kind::Gzip);
        }
    }
}

pub struct Wrapper {
    pub(super) source: Source,
    pub(super) kind: Kind,
    pub(super) limits: Limits,
    /// What follows the compressed data.
    pub(super) trailing: Source,
}

impl Wrapper {
    pub fn read(source: Source, kind: Kind, options: &Options, listing: &mut Listing) -> Result<Self> {
        // Zlib states no size, and gzip only that of its last member, modulo 2^32.
        let limits = listing.limits;
        let mut decoder = Decoder::new(&source, kind);
        let mut limited = decoder.by_ref().take(limits.entry_bytes().saturating_add(1));
        let size = io::copy(&mut limited, &mut io::sink()).map_err(Error::from_decoder)?;
        limits.check_entry_bytes(size)?;
        listing.push(0, entry_name(&options.file_name).as_bytes(), size, Checksum::None)?;

        let trailing = decoder.unread();
        let is_padding = trailing.len() <= 1 << 16 && trailing.read()?.iter().all(|&byte| byte == 0);
        if !is_padding {
            let message = format!("{} bytes after the {kind} stream are not read", trailing.len());
            listing.warnings.push(Warning::new(WarningKind::UnreadData, message));
        }
        Ok(Self { source, kind, limits, trailing })
    }
}

/// The file's own name without the wrapper's extension. The name in a gzip header is ignored, as gunzip does.
fn entry_name(file_name: &str) -> &str {
    let is_wrapper_extension = |extension: &str| {
        ["gz", "gzip", "z", "zz", "zlib"].iter().any(|known| extension.eq_ignore_ascii_case(known))
    };
    match file_name.rsplit_once('.') {
        Some((stem, extension)) if !stem.is_empty() && is_wrapper_extension(extension) => stem,
        _ if file_name.is_empty() => "data",
        _ => file_name,
    }
}
