//! Packs and unpacks one block.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use lzma_rust2::{LzmaWriter, XzOptions, XzReader, XzWriter};

use crate::{Error, Result, Source, lzma};

const XZ_MAGIC: &[u8] = b"\xFD7zXZ\0";

#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    Zlib,
    Lzma,
    /// One open packer writes `.xz` streams under a header that says `lzma`.
    Xz,
}

impl Codec {
    /// The codec of a compressed block, in an archive whose header names `self`.
    pub fn of_block(self, stored: &Source) -> Result<Self> {
        Ok(if self == Self::Lzma && stored.has_at(0, XZ_MAGIC)? { Self::Xz } else { self })
    }

    pub fn unpack(self, stored: &Source, size: u64) -> Result<Vec<u8>> {
        // Only the sizes tell a raw block: its first bytes can look like any header.
        if stored.len() == size {
            return stored.read();
        }
        let decoder: Box<dyn Read> = match self.of_block(stored)? {
            Self::Zlib => Box::new(ZlibDecoder::new(stored.clone().into_reader())),
            Self::Lzma => Box::new(lzma::file_decoder(stored)?),
            Self::Xz => Box::new(XzReader::new(io::BufReader::new(stored.clone().into_reader()), false)),
        };
        let mut block = Vec::new();
        decoder.take(size + 1).read_to_end(&mut block).map_err(Error::from_decoder)?;
        if block.len() as u64 != size {
            return Err(Error::invalid(format!("a block does not unpack to its size of {size} bytes")));
        }
        Ok(block)
    }
}

/// Compresses blocks. One deflate state serves them all, because a new one for each would fragment the heap.
pub struct Packer {
    codec: Codec,
    zlib: ZlibEncoder<Vec<u8>>,
}

impl Packer {
    pub fn new(codec: Codec) -> Self {
        Self { codec, zlib: ZlibEncoder::new(Vec::new(), Compression::best()) }
    }

    /// The block as it is to be stored: raw, unless it shrinks.
    pub fn pack(&mut self, block: Vec<u8>) -> Result<Vec<u8>> {
        let options = lzma::encoder_options(block.len() as u64);
        let packed = match self.codec {
            Codec::Zlib => {
                self.zlib.write_all(&block)?;
                self.zlib.reset(Vec::new())?
            }
            Codec::Lzma => {
                let mut encoder = LzmaWriter::new_use_header(Vec::new(), &options, Some(block.len() as u64))?;
                encoder.write_all(&block)?;
                encoder.finish()?
            }
            Codec::Xz => {
                let mut encoder =
                    XzWriter::new(Vec::new(), XzOptions { lzma_options: options, ..XzOptions::default() })?;
                encoder.write_all(&block)?;
                encoder.finish()?
            }
        };
        Ok(if packed.len() < block.len() { packed } else { block })
    }
}
