//! Raw LZMA streams, which zip, PSARC and workshop addons frame in their own ways.

use lzma_rust2::LzmaReader;
use nom::Parser;
use nom::number::complete::{le_u32, le_u64, u8};

use crate::parse::{Parsed, record};
use crate::source::SourceReader;
use crate::{Error, Result, Source};

/// The size in a header that does not know it. An end marker then closes the stream.
pub(crate) const UNKNOWN_SIZE: u64 = u64::MAX;

/// The five bytes that a decoder needs.
#[derive(Clone, Copy)]
pub(crate) struct Properties {
    /// The numbers of literal context, literal position and position bits, in one byte.
    pub model: u8,
    pub dictionary_size: u32,
}

impl Properties {
    pub const SIZE: u64 = 5;

    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        (u8, le_u32).map(|(model, dictionary_size)| Self { model, dictionary_size }).parse(input)
    }

    /// Unpacks `size` bytes of `stream`, whether an end marker follows them or not. The decoder's window
    /// grows with its output, so a false dictionary size costs nothing.
    pub fn decoder(self, stream: Source, size: u64) -> Result<LzmaReader<SourceReader>> {
        let dictionary_size = u64::from(self.dictionary_size).min(size).max(lzma_rust2::DICT_SIZE_MIN.into());
        LzmaReader::new_with_props(stream.into_reader(), size, self.model, dictionary_size as u32, None)
            .map_err(Error::from_decoder)
    }
}

/// The header of a `.lzma` file.
#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub properties: Properties,
    pub size: u64,
}

impl Header {
    pub const SIZE: u64 = 13;

    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        (Properties::parse, le_u64).map(|(properties, size)| Self { properties, size }).parse(input)
    }
}

/// Unpacks a `.lzma` file.
pub(crate) fn file_decoder(file: &Source) -> Result<LzmaReader<SourceReader>> {
    let header = record(file, 0, Header::SIZE, "the LZMA header", Header::parse)?;
    header.properties.decoder(file.tail(Header::SIZE), header.size)
}

/// Settings for packing `size` bytes. A dictionary of at most 1 MiB keeps the encoder, and the game that
/// unpacks the stream, small.
#[cfg(any(feature = "bsp", feature = "psarc"))]
pub(crate) fn encoder_options(size: u64) -> lzma_rust2::LzmaOptions {
    let mut options = lzma_rust2::LzmaOptions::with_preset(6);
    options.dict_size = size.clamp(lzma_rust2::DICT_SIZE_MIN.into(), 1 << 20).next_power_of_two() as u32;
    options
}
