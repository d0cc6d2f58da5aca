//! The public type, and how the core parses, loads and edits it.

use tex_core::backend::{
    Change, Container, Hint, Input, Load, Parse, Reader, Remake, Signature, Unpacker, container_type,
};
use tex_core::{
    ByteOrder, ColorSpace, Content, Error, Fields, Format, Index, Layout, Limits, Result, Sprite, Surface,
    TextureInfo, Transparency, Usage, Warning, WarningKind,
};

use crate::file::VtfFile;
use crate::header::{self, Header, at};
use crate::layout::{FileLayout, Storage};
use crate::{Compression, Flags, Platform, Resource, Tag, Version, console, describe, format, loader};

container_type! {
    /// A VTF file.
    ///
    /// ```no_run
    /// use tex_vtf::{Flag, Vtf};
    ///
    /// let mut file = Vtf::parse(std::fs::read("wall.vtf")?)?;
    /// file.set_flag(Flag::NoLod, true)?;
    /// std::fs::write("wall.vtf", file.as_bytes())?;
    /// # Ok::<(), tex_vtf::Error>(())
    /// ```
    pub struct Vtf(VtfFile);
}

impl Vtf<'_> {
    /// The machine that the file is for.
    pub fn platform(&self) -> Platform {
        self.header().platform
    }

    /// Its version. For a console's file, the PC version whose flags and formats it uses.
    pub fn version(&self) -> Version {
        self.header().version()
    }

    /// Its flags.
    pub fn flags(&self) -> Flags {
        self.header().flags
    }

    /// The frame that an animation starts at. Old files hold 0xFFFF here.
    pub fn first_frame(&self) -> u16 {
        self.header().first_frame
    }

    /// The mean red, green and blue light, which the map compiler bounces off the texture.
    pub fn reflectivity(&self) -> [f32; 3] {
        self.header().reflectivity
    }

    /// The height of a bump map.
    pub fn bump_scale(&self) -> f32 {
        self.header().bump_scale
    }

    /// How the image of a 7.6 file is compressed.
    pub fn compression(&self) -> Option<Compression> {
        self.0.container.compression()
    }

    /// The small copy of the picture that the engine samples for colour.
    pub fn thumbnail(&self) -> Option<Surface<'_>> {
        let (format, range) = self.0.container.layout.thumbnail.clone()?;
        Surface::new(self.header().thumbnail_size()?, format.pixel_format(), &self.as_bytes()[range]).ok()
    }

    /// Its resources, in the order of its table.
    pub fn resources(&self) -> Vec<Resource> {
        self.0.container.resources(self.as_bytes().into()).flatten().collect()
    }

    /// The resource with this tag.
    pub fn resource(&self, tag: Tag) -> Option<Resource> {
        self.0.container.resource(self.as_bytes().into(), tag).ok()?
    }

    /// Reads a BGRA8888 file as compressed HDR from now on: light is `rgb * a * 8`.
    ///
    /// Only the material's `$hdrcompressedtexture` tells that a file is one. No byte changes.
    pub fn read_as_compressed_hdr(&mut self) -> Result<()> {
        self.0.take_hint(Hint::Format(format::COMPRESSED_HDR))
    }

    /// Like [`Self::loader_warnings`], which assumes 7.4, for a game that loads versions up to `newest`.
    pub fn loader_warnings_for(&self, newest: Version) -> Vec<Warning> {
        loader::warnings(&self.0.container, newest)
    }

    pub(crate) fn header(&self) -> &Header {
        &self.0.container.header
    }
}

impl Parse for VtfFile {
    const NAME: &'static str = "VTF";

    const SIGNATURES: &'static [Signature] = &[Signature {
        magics: &[header::MAGIC, console::XBOX_360_MAGIC, console::PS3_MAGIC, console::XBOX_MAGIC],
        extensions: &["vtf"],
        formats: crate::formats,
    }];

    fn look_alike(bytes: &[u8]) -> Option<&'static str> {
        // A Source 2 resource has no magic: its size, then header version 12, then a table of blocks at offset 8.
        let is_source_2 = bytes.get(4..6) == Some(&[12, 0]) && bytes.get(8..12) == Some(&[8, 0, 0, 0]);
        let is_vpk = bytes.starts_with(&[0x34, 0x12, 0xAA, 0x55]);
        is_source_2
            .then_some("a Source 2 resource, such as a .vtex_c")
            .or(is_vpk.then_some("a VPK archive; unpack it first"))
    }

    fn read(input: Input<'_>, limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        let header = if input.head()?.starts_with(header::MAGIC) {
            Header::read(input)?
        } else {
            console::read_header(input)?
        };
        let format =
            format::by_code(header.format, header.version()).ok_or_else(|| unknown_format(&header))?;
        let layout = FileLayout::read(input, &header, format, limits)?;
        let usage = header.flags.usage().or(format::implied_usage(format));
        let file = Self { info: TextureInfo::new(layout.chunks.shape, format, usage), header, layout };
        file.note_quirks(warnings);
        let sizes =
            file.layout.entries.iter().filter_map(|placed| placed.extent.as_ref().map(|extent| extent.end));
        let trailing = input.length() - sizes.max().unwrap_or(input.length());
        if trailing > 0 && file.header.platform == Platform::Pc {
            warnings.push(Warning::of_kind(
                WarningKind::SurplusBytes,
                format!("{trailing} bytes follow the texture"),
            ));
        }
        Ok(file)
    }

    fn read_again(&self, bytes: &[u8], limits: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        let mut file = Self::read(bytes.into(), limits, warnings)?;
        if self.info.format() == format::COMPRESSED_HDR && file.info.format() == format::BGRA8888 {
            file.show_as_hdr();
        }
        Ok(file)
    }
}

/// Numbers up to 60 are depth, null, run-time or console formats in some branch of the engine.
fn unknown_format(header: &Header) -> Error {
    let (code, version) = (header.format, header.version());
    match header.platform {
        Platform::Pc if code > 60 => {
            Error::bad_field("image format", at::FORMAT as u64, "a known format", code as i32)
        }
        Platform::Pc => Error::unsupported(format!(
            "format {code} of VTF {version} is a depth, null or run-time format, which is not supported"
        ))
        .in_field("image format", at::FORMAT as u64),
        console => Error::unsupported(format!("{console} VTF in format {code} is not supported"))
            .in_field("image format", console::FORMAT_AT as u64),
    }
}

impl Load for VtfFile {
    fn textures(&self) -> &[TextureInfo] {
        std::slice::from_ref(&self.info)
    }

    fn load<'a>(&self, input: Input<'a>, index: Index, unpacker: &Unpacker) -> Result<Surface<'a>> {
        let (limits, FileLayout { chunks, image, storage, .. }) = (unpacker.limits, &self.layout);
        let (shape, format, platform) = (self.info.shape(), self.info.format(), self.header.platform);
        let texels = match storage {
            Storage::Plain => input.get(chunks.in_image(index, image.start))?,
            Storage::Streams(..) if shape.depth_at_mip(index.mip()) == 1 => {
                self.chunk(input, index, limits)?
            }
            Storage::Streams(..) => {
                let unpack = || Ok(self.chunk(input, index, limits)?.into_owned());
                unpacker.part(chunks.number(index), chunks.in_chunk(index), &unpack)?.into()
            }
            Storage::Lzma(lzma) => {
                let unpack = || lzma.unpack(&input.get(image.clone())?, limits);
                unpacker.part(0, chunks.in_image(index, 0), &unpack)?.into()
            }
            Storage::Unknown => {
                let kind = if shape.faces() > 1 {
                    " cube"
                } else if shape.depth() > 1 {
                    " volume"
                } else {
                    ""
                };
                let message =
                    format!("{platform} VTF{kind} in format {} ({format}) is not supported", format.code());
                return Err(Error::unsupported(message));
            }
        };
        let size = shape.size().at_mip(index.mip());
        let byte_order =
            if platform == Platform::Xbox360 { ByteOrder::Reversed16 } else { ByteOrder::Standard };
        Surface::with_layout(
            size,
            format.pixel_format(),
            Layout::new(size).with_byte_order(byte_order),
            texels,
        )
    }

    fn has_integer_hdr(&self) -> bool {
        true
    }

    fn loader_warnings(&self) -> Vec<Warning> {
        loader::warnings(self, Version::default())
    }

    fn describe(&self, input: Input<'_>) -> Result<Fields> {
        describe::fields(self, input)
    }

    fn sprites(&self, input: Input<'_>) -> Result<Vec<Sprite>> {
        let size = self.info.shape().size();
        Ok(match (self.resource(input, Tag::SHEET)?, self.resource(input, Tag::HOTSPOTS)?) {
            (Some(Resource::Sheet(sheet)), _) => sheet.sprites(size).collect(),
            (Some(_), _) => return Err(Error::invalid("the particle sheet is malformed")),
            (_, Some(Resource::Hotspots(hotspots))) => {
                let areas = hotspots.spots().iter().filter_map(|spot| spot.area().clipped_to(size));
                areas.map(|area| Sprite::new(area, None, None)).collect()
            }
            _ => Vec::new(),
        })
    }

    fn own_metadata(&self, _: u32) -> Vec<String> {
        describe::own_metadata(self)
    }

    fn default_usage(&self) -> Usage {
        let stated = Flags { bits: 0, ..self.header.flags }.usage();
        let has_srgb_flag = self.header.version() >= Version::V7_4;
        stated.with_content(Content::Color).with_color_space(has_srgb_flag.then_some(ColorSpace::Linear))
    }

    fn take_hint(&mut self, hint: Hint<'_>, _: Input<'_>, _: Limits) -> Result<()> {
        if !matches!(hint, Hint::Format(format) if format == format::COMPRESSED_HDR) {
            return hint.pass_over();
        }
        let format = self.info.format();
        if format.code() != format::BGRA8888.code() {
            return Err(Error::request(format!(
                "compressed HDR is stored as BGRA8888, but this file is {format}"
            )));
        }
        self.show_as_hdr();
        Ok(())
    }
}

impl Container for VtfFile {
    fn formats(&self) -> &[Format] {
        format::formats()
    }

    fn splice(
        &self,
        reader: &mut Reader<'_>,
        changes: &[Change],
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        notes.extend(self.note_on_new_alpha(reader, &changes[0])?);
        let sphere_maps = self.renewed_sphere_maps(reader, changes)?;
        self.with_texels(reader, &changes.iter().chain(&sphere_maps).collect::<Vec<_>>())
    }

    fn rebuild(
        &self,
        reader: &mut Reader<'_>,
        mut remakes: Vec<Remake<'_>>,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        self.remade(reader.bytes, remakes.swap_remove(0), notes)
    }

    fn set_usage(&self, bytes: &mut Vec<u8>, usage: Usage) -> Result<()> {
        let mut header = self.header.clone();
        header.flags.set_usage(usage);
        self.store_fields(&header, bytes)
    }

    fn set_transparency(&self, bytes: &mut Vec<u8>, transparency: Transparency) -> Result<()> {
        let mut header = self.header.clone();
        header.flags.set_alpha(self.info.format(), transparency);
        self.store_fields(&header, bytes)
    }
}
