//! Packing and unpacking the streams of 7.6 and of the consoles.

use std::io::Write;

use lzma_rust2::{LzmaOptions, LzmaReader, LzmaWriter};
use tex_core::backend::{
    Put, pack_zlib, pack_zstd, unpack_exactly, unpack_zlib, unpack_zstd, zstd_level_warning,
};
use tex_core::{Error, Limits, Result, Warning};

use crate::Compression;
use crate::console::Lzma;

impl Compression {
    /// Says so if this build cannot compress at the chosen level.
    pub(crate) fn level_warning(self) -> Option<Warning> {
        match self {
            Self::Deflate(_) => None,
            Self::Zstd(level) => zstd_level_warning(level.try_into().ok()?),
        }
    }

    pub(crate) fn unpack(self, stream: &[u8], length: u64, limits: Limits) -> Result<Vec<u8>> {
        match self {
            Self::Deflate(_) => unpack_zlib(stream, length, limits),
            Self::Zstd(_) => unpack_zstd(stream, length, limits),
        }
    }

    pub(crate) fn pack(self, texels: &[u8]) -> Result<Vec<u8>> {
        let level = u32::try_from(self.level());
        match self {
            Self::Deflate(_) => pack_zlib(texels, level.unwrap_or(6)),
            Self::Zstd(_) => pack_zstd(texels, level.unwrap_or(3)),
        }
    }
}

impl Lzma {
    /// Unpacks `image`, which starts with this header.
    pub fn unpack(self, image: &[u8], limits: Limits) -> Result<Vec<u8>> {
        let length = u64::from(self.unpacked_size);
        limits.check_buffer(length)?;
        // A dictionary larger than the data is never filled, whatever the header claims.
        let dictionary = self.dictionary_size.min(self.unpacked_size).max(lzma_rust2::DICT_SIZE_MIN);
        let reader = LzmaReader::new_with_props(
            &image[Self::HEADER_SIZE..],
            length,
            self.properties,
            dictionary,
            None,
        )
        .map_err(|error| Error::invalid(format!("the LZMA stream is damaged: {error}")).with_source(error))?;
        unpack_exactly(reader, length, limits, "LZMA")
    }

    /// Packs `texels` with a dictionary no larger than the old one, since a console has little memory.
    pub fn repack(self, texels: &[u8]) -> Result<Vec<u8>> {
        let mut options = LzmaOptions::with_preset(6);
        options.dict_size = self.dictionary_size.clamp(lzma_rust2::DICT_SIZE_MIN, options.dict_size);
        let mut writer = LzmaWriter::new_no_header(Vec::new(), &options, false)?;
        writer.write_all(texels)?;
        let (stream, mut image) = (writer.finish()?, Self::MAGIC.to_vec());
        image
            .put(self.unpacked_size)
            .put(stream.len() as u32)
            .put(options.get_props())
            .put(options.dict_size);
        image.put_bytes(&stream);
        Ok(image)
    }
}
