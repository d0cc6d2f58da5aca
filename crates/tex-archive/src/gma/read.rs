//! Lists an addon, after unpacking it if it is an old workshop download.

use std::io::{self, Read};

use nom::Parser;
use nom::number::complete::{le_u32, le_u64, u8};

use super::header::{MAGIC, NEWEST_VERSION};
use crate::checksum::Checksum;

use crate::listing::Listing;
use crate::parse::{Scanner, array};
use crate::spool::Spool;
use crate::{AddonInfo, Error, Limits, Result, Source, lzma};

pub struct Gma {
    /// The plain addon, also if the file is in LZMA.
    pub(super) source: Source,
    pub(super) info: AddonInfo,
    pub(super) data_start: u64,
    pub(super) files: Vec<Member>,
}

pub struct Member {
    /// Counted from the first file's start.
    offset: u64,
    size: u64,
    /// Where its size and CRC lie in the list of files.
    pub size_field: u64,
}

/// A `.lzma` file has no magic, so one with a likely header is unpacked as far as the addon's.
pub fn is_in_lzma(head: &[u8], source: &Source) -> bool {
    let is_likely = lzma::Header::parse(head).is_ok_and(|(stream, header)| {
        // A range coder's first byte is always 0.
        stream.first() == Some(&0)
            && header.properties.dictionary_size.trailing_zeros() >= 12
            && (header.size == lzma::UNKNOWN_SIZE || (1..1 << 40).contains(&header.size))
    });
    let mut magic = [0; 4];
    is_likely
        && lzma::file_decoder(source).is_ok_and(|mut decoder| decoder.read_exact(&mut magic).is_ok())
        && magic == *MAGIC
}

fn unpack(source: &Source, limits: Limits) -> Result<Source> {
    let mut spool = Spool::new(limits);
    let mut decoder = lzma::file_decoder(source)?.take(limits.entry_bytes().saturating_add(1));
    io::copy(&mut decoder, &mut spool).map_err(Error::from_decoder)?;
    limits.check_entry_bytes(spool.len())?;
    spool.into_source()
}

impl Gma {
    pub fn read(source: Source, listing: &mut Listing) -> Result<Self> {
        let source = if source.has_at(0, MAGIC)? { source } else { unpack(&source, listing.limits)? };
        let mut scanner = Scanner::new(&source, 0, listing.limits);
        let (_magic, version, _steam_id, _time) =
            scanner.record(21, "the header", |input| (array::<4>, u8, le_u64, le_u64).parse(input))?;
        if version > NEWEST_VERSION {
            return Err(Error::unsupported(format!(
                "GMA version {version} is not read, only up to {NEWEST_VERSION}"
            )));
        }
        while version > 1 && !scanner.c_string("the list of required content")?.is_empty() {}
        let mut text = |what| scanner.c_string(what).map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        let title = text("the title")?;
        let description = text("the description")?;
        let author = text("the author")?;
        let info = AddonInfo::new(title).with_description(description).with_author(author);
        scanner.u32("the addon's version")?;

        let mut files = Vec::new();
        let mut offset = 0_u64;
        while scanner.u32("the list of files")? != 0 {
            let path = listing.with_slashes(scanner.c_string("the list of files")?);
            let size_field = scanner.position();
            let (size, crc) =
                scanner.record(12, "the list of files", |input| (le_u64, le_u32).parse(input))?;
            // Packers that do not compute the CRC write 0.
            listing.push(
                files.len(),
                &path,
                size,
                if crc == 0 { Checksum::None } else { Checksum::Crc32(crc) },
            )?;
            files.push(Member { offset, size, size_field });
            offset = offset.saturating_add(size);
        }
        Ok(Self { data_start: scanner.position(), source, info, files })
    }

    pub(super) fn data(&self, slot: usize) -> Result<Source> {
        let file = &self.files[slot];
        self.source.section(self.data_start.saturating_add(file.offset), file.size, "the data")
    }
}
