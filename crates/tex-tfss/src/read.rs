//! A parsed file.

use tex_core::backend::{self, Change, Container, Parse, Reader, Remake};
use tex_core::{Fields, Format, Index, Limits, Result, Surface, TextureInfo, Usage, Warning};

use crate::header::{Flags, Header, MAGIC};
use crate::layout::Images;
use crate::stream;

backend::container_type! {
    /// A TFSS file: one flat texture, array, cube, cube array or volume.
    pub struct Tfss(Contents);
}

impl Tfss<'_> {
    /// The header's flags, the user's included.
    pub fn flags(&self) -> Flags {
        self.0.container.header.flags
    }

    /// Bits 3 to 31 of the flags, in place.
    pub fn user_flags(&self) -> u32 {
        self.flags().user_bits()
    }

    /// The zstd level that the header names, or 0 if the images are not compressed.
    pub fn level(&self) -> u8 {
        self.0.container.header.compression
    }
}

#[derive(Clone)]
pub(crate) struct Contents {
    pub header: Header,
    pub info: TextureInfo,
    pub images: Images,
}

impl Parse for Contents {
    const NAME: &'static str = "TFSS";

    fn recognizes(bytes: &[u8]) -> bool {
        bytes.starts_with(MAGIC)
    }

    fn look_alike(bytes: &[u8]) -> Option<&'static str> {
        bytes.starts_with(b"MTSS").then_some("an MTSS file, the abandoned forerunner of TFSS")
    }

    fn read(bytes: &[u8], limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        let header = backend::record(bytes, 0, Header::BYTES as u64, "the header", Header::parse)?;
        let format = header.check()?;
        let images = Images::locate(bytes, header, format, limits, warnings)?;
        Ok(Self { header, info: TextureInfo::new(images.shape, format, Usage::default()), images })
    }
}

impl Container for Contents {
    fn formats(&self) -> &[Format] {
        crate::formats()
    }

    fn textures(&self) -> &[TextureInfo] {
        std::slice::from_ref(&self.info)
    }

    fn load<'a>(&self, reader: &mut Reader<'a>, index: Index) -> Result<Surface<'a>> {
        let (size, format) = (self.header.size.at_mip(index.mip()), self.info.format().pixel_format());
        let range = self.images.ranges[self.images.position(index)].clone();
        let (offset, stored) = (range.start as u64, &reader.bytes[range]);
        if self.header.compression == 0 {
            return Surface::new(size, format, stored);
        }
        let texels = stream::unpack(stored, size, format, reader.limits);
        Surface::new(size, format, texels.map_err(|error| error.within(index).at(offset))?)
    }

    fn splice(&self, reader: &mut Reader<'_>, changes: &[Change], _: &mut Vec<Warning>) -> Result<Vec<u8>> {
        self.with_changes(reader.bytes, changes)
    }

    fn rebuild(
        &self,
        reader: &mut Reader<'_>,
        mut remakes: Vec<Remake<'_>>,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        self.remade(reader.bytes, remakes.swap_remove(0), notes)
    }

    /// No game is known to load TFSS.
    fn loader_warnings(&self) -> Vec<Warning> {
        Vec::new()
    }

    fn describe(&self, _: &[u8]) -> Fields {
        let Header { flags, compression, .. } = self.header;
        vec![
            ("flags", (flags & Flags::all()).iter_names().map(|(name, _)| name).collect()),
            ("user_flags", flags.user_bits().into()),
            ("compression", if compression == 0 { "none" } else { "zstd" }.into()),
            ("level", compression.into()),
            ("reference_style", self.images.is_reference_style.into()),
        ]
    }
}
