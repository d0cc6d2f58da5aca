//! A parsed file.

use tex_core::backend::{self, Change, Container, Input, Load, Parse, Reader, Remake, Signature, Unpacker};
use tex_core::{Fields, Format, Index, Limits, Result, Surface, TextureInfo, Usage, Warning};

use crate::header::{Flags, Header, MAGIC};
use crate::layout::Images;
use crate::stream;

backend::container_type! {
    /// A TFSS file: one flat texture, array, cube, cube array or volume.
    ///
    /// ```no_run
    /// use tex_tfss::{Tfss};
    ///
    /// let mut file = Tfss::parse(std::fs::read("wall.tfss")?)?;
    /// file.set_user_flags(file.user_flags() | 0x100)?;
    /// std::fs::write("wall.tfss", file.as_bytes())?;
    /// # Ok::<(), tex_tfss::Error>(())
    /// ```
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

    const SIGNATURES: &'static [Signature] =
        &[Signature { magics: &[MAGIC], extensions: &["tfss"], formats: crate::formats }];

    fn look_alike(bytes: &[u8]) -> Option<&'static str> {
        bytes.starts_with(b"MTSS").then_some("an MTSS file, the abandoned forerunner of TFSS")
    }

    fn read(input: Input<'_>, limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        let header = backend::record(input, 0, Header::BYTES as u64, "the header", Header::parse)?;
        let format = header.check()?;
        let images = Images::locate(input, header, format, limits, warnings)?;
        Ok(Self { header, info: TextureInfo::new(images.shape, format, Usage::default()), images })
    }
}

impl Load for Contents {
    fn textures(&self) -> &[TextureInfo] {
        std::slice::from_ref(&self.info)
    }

    fn load<'a>(&self, input: Input<'a>, index: Index, unpacker: &Unpacker) -> Result<Surface<'a>> {
        let (size, format) = (self.header.size.at_mip(index.mip()), self.info.format().pixel_format());
        let range = self.images.ranges[self.images.position(index)].clone();
        let (offset, stored) = (range.start as u64, input.get(range)?);
        if self.header.compression == 0 {
            return Surface::new(size, format, stored);
        }
        let texels = stream::unpack(&stored, size, format, unpacker.limits);
        Surface::new(size, format, texels.map_err(|error| error.within(index).at(offset))?)
    }

    /// No game is known to load TFSS.
    fn loader_warnings(&self) -> Vec<Warning> {
        Vec::new()
    }

    fn describe(&self, _: Input<'_>) -> Result<Fields> {
        let Header { flags, compression, .. } = self.header;
        Ok(vec![
            ("flags", (flags & Flags::all()).iter_names().map(|(name, _)| name).collect()),
            ("user_flags", flags.user_bits().into()),
            ("compression", if compression == 0 { "none" } else { "zstd" }.into()),
            ("level", compression.into()),
            ("reference_style", self.images.is_reference_style.into()),
        ])
    }

    fn own_metadata(&self, _: u32) -> Vec<String> {
        let bits = self.header.flags.user_bits();
        (bits != 0).then(|| format!("the user flags {bits:#x}")).into_iter().collect()
    }
}

impl Container for Contents {
    fn formats(&self) -> &[Format] {
        crate::formats()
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
}
