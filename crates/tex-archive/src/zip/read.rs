//! Lists a zip's central directory, and finds its entries' data.

use flate2::read::DeflateDecoder;
use nom::Parser;
use nom::number::complete::le_u16;

use super::header::{CENTRAL_MAGIC, Central, End, Method, data_offset, flag};
use super::name;
use crate::checksum::Checksum;
use crate::directory::Payload;
use crate::listing::Listing;
use crate::lzma::Properties;
use crate::parse::{next, record, table};
use crate::{Error, Limits, NameEncoding, Result, Source, Warning, WarningKind};

pub struct Zip {
    pub limits: Limits,
    pub source: Source,
    pub end: End,
    /// The bytes before the zip. The offsets in its records do not count them.
    pub prefix_size: u64,
    /// One for each record of the central directory, folders included.
    files: Vec<Member>,
}

struct Member {
    flags: u16,
    method: Method,
    packed_size: u64,
    size: u64,
    local_offset: u64,
}

impl Zip {
    pub fn read(source: Source, listing: &mut Listing) -> Result<Self> {
        listing.set_default_encoding(NameEncoding::CP437);
        let end = End::find(&source)?;
        if end.disk != 0 {
            return Err(Error::unsupported(
                "a zip that is split into several files is not read; join them first",
            ));
        }
        let prefix_size = measure_prefix(&source, &end)?;
        if prefix_size > 0 {
            let message = format!("{prefix_size} bytes before the zip are not read");
            listing.warnings.push(Warning::new(WarningKind::UnreadData, message));
        }
        let offset = end.directory_offset + prefix_size;
        let directory = table(&source, offset, end.directory_size, "the central directory", listing.limits)?;

        // Old packers let the 16-bit count wrap, so the records are read for as long as they go on.
        let mut rest = &directory[..];
        let mut files = Vec::new();
        let mut links = Vec::new();
        while rest.starts_with(CENTRAL_MAGIC) || (files.len() as u64) < end.count.min(u64::from(u16::MAX) - 1)
        {
            let central = next(&mut rest, "the central directory", Central::parse)?;
            let Central { flags, method, packed_size, size, crc, .. } = central;
            if !central.is_folder() {
                listing.push(
                    files.len(),
                    &listing.with_slashes(name::of(&central)),
                    size,
                    Checksum::Crc32(crc),
                )?;
                links.extend(
                    listing.listed.last().filter(|_| central.is_link()).map(|entry| entry.path.clone()),
                );
            }
            let local_offset = central.local_offset.saturating_add(prefix_size);
            files.push(Member { flags, method, packed_size, size, local_offset });
        }
        if (files.len() as u64) < end.count && (end.is_zip64 || !rest.is_empty()) {
            return Err(Error::invalid(format!(
                "the central directory has {} of its {} entries",
                files.len(),
                end.count
            )));
        }
        let fault = "a symbolic link is listed as a file that holds its target";
        listing.warnings.extend(Warning::for_paths(WarningKind::SpecialEntry, fault, links));
        Ok(Self { limits: listing.limits, source, end, prefix_size, files })
    }
}

/// The size of whatever was put before the zip without correcting its offsets.
fn measure_prefix(source: &Source, end: &End) -> Result<u64> {
    if source.has_at(end.directory_offset, CENTRAL_MAGIC)? {
        return Ok(0);
    }
    let size = end.offset.saturating_sub(end.directory_size).saturating_sub(end.directory_offset);
    // In a zip that is cut short, the last end record can be that of a zip stored inside it.
    if size > 0 && !end.ends_file {
        return Err(End::missing());
    }
    Ok(size)
}

impl Zip {
    pub fn data(&self, slot: usize) -> Result<Payload> {
        let Member { flags, method, packed_size, size, local_offset } = self.files[slot];
        if flags & flag::ENCRYPTED != 0 {
            return Err(Error::unsupported("the zip entry is encrypted; unpack it with its password first"));
        }
        let data = self.source.section(data_offset(&self.source, local_offset)?, packed_size, "the data")?;
        match method {
            // Some packers give an empty file a method, and no stream.
            _ if size == 0 && packed_size == 0 => Ok(Payload::Stored(data)),
            Method::STORED if packed_size == size => Ok(Payload::Stored(data)),
            Method::STORED => {
                Err(Error::invalid(format!("a stored entry of {size} bytes takes {packed_size}")))
            }
            Method::DEFLATE => Ok(Payload::packed(DeflateDecoder::new(data.into_reader()))),
            Method::LZMA => {
                let header_size = 4 + Properties::SIZE;
                let (_version, _properties_size, properties) =
                    record(&data, 0, header_size, "the LZMA header", |input| {
                        (le_u16, le_u16, Properties::parse).parse(input)
                    })?;
                properties.decoder(data.tail(header_size), size).map(Payload::packed)
            }
            _ => Err(method.refusal()),
        }
    }
}
