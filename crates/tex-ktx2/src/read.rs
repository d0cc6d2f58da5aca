//! A parsed file.

use std::borrow::Cow;
use std::ops::Range;

#[cfg(feature = "basis")]
use tex_core::backend::basis;
use tex_core::backend::{
    Change, Container, Input, Load, Parse, Reader, Remake, Signature, Unpacker, VULKAN, container_type,
    range, record,
};
use tex_core::{
    AlphaMode, ColorSpace, Error, Fields, Fix, Format, Index, Limits, PixelFormat, Remedy, Result, Surface,
    TextureInfo, Usage, Value, Warning, WarningKind,
};

use crate::descriptor::Color;
use crate::header::{Header, MAGIC, at};
use crate::key_values::{KeyValues, ORIENTATION, SWIZZLE, WRITER};
use crate::layout::{Basis, Images};
use crate::{Supercompression, descriptor, format};

container_type! {
    /// A KTX2 file.
    ///
    /// ```no_run
    /// use tex_ktx2::{Ktx2, Supercompression};
    ///
    /// let mut file = Ktx2::parse(std::fs::read("wall.ktx2")?)?;
    /// file.set_supercompression(Supercompression::Zstd)?;
    /// std::fs::write("wall.ktx2", file.as_bytes())?;
    /// # Ok::<(), tex_ktx2::Error>(())
    /// ```
    pub struct Ktx2(Contents);
}

impl Ktx2<'_> {
    /// How its levels are compressed.
    pub fn supercompression(&self) -> Supercompression {
        self.0.container.supercompression
    }

    /// Its keys and their values, sorted by key. A value that is text ends with a zero.
    pub fn key_values(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        self.0.container.key_values.0.iter().map(|(key, value)| (&key[..], &value[..]))
    }

    /// Whether the file says that colour is already multiplied by alpha. Decoding leaves it so.
    pub fn is_premultiplied(&self) -> bool {
        self.0.container.color.is_premultiplied()
    }
}

#[derive(Clone)]
pub(crate) struct Contents {
    pub header: Header,
    pub supercompression: Supercompression,
    pub descriptor: Range<usize>,
    pub color: Color,
    pub key_values: KeyValues,
    pub images: Images,
    pub levels: Vec<Range<usize>>,
    /// Where the last part that the header knows of ends.
    pub end: usize,
    pub info: TextureInfo,
}

impl Contents {
    pub fn level<'a>(&self, input: Input<'a>, mip: u32, limits: Limits) -> Result<Cow<'a, [u8]>> {
        let stored = self.levels[mip as usize].clone();
        let level =
            self.supercompression.unpack(input.get(stored.clone())?, self.images.level_bytes(mip), limits);
        level.map_err(|error| error.within(format_args!("mip {mip}")).at(stored.start as u64))
    }
}

impl Parse for Contents {
    const NAME: &'static str = "KTX2";

    const SIGNATURES: &'static [Signature] =
        &[Signature { magics: &[MAGIC], extensions: &["ktx2"], formats: crate::formats }];

    fn look_alike(bytes: &[u8]) -> Option<&'static str> {
        bytes.starts_with(b"\xABKTX 11").then_some("a KTX 1 file; Khronos's ktx2ktx2 turns it into KTX2")
    }

    fn read(input: Input<'_>, _: Limits, warnings: &mut Vec<Warning>) -> Result<Self> {
        let header = record(input, 0, Header::SIZE as u64, "the header", Header::parse)?;
        let shape = header.shape()?;
        let supercompression = Supercompression::from_code(header.scheme).ok_or_else(|| {
            Error::unsupported(format!("supercompression scheme {} is not supported", header.scheme))
                .in_field("scheme", at::SCHEME as u64)
        })?;
        let Header { descriptor, key_values, global_data, .. } = header;
        let color =
            record(input, descriptor.offset, descriptor.length, "the format descriptor", Color::parse)?;
        let pairs =
            record(input, key_values.offset, key_values.length, "the key/value data", KeyValues::parse)?;
        let global_end = range(input, global_data.offset, global_data.length, "the global data")?.end;

        let is_basis =
            header.format == 0 && (color.is_basis() || supercompression == Supercompression::BasisLz);
        let basis = is_basis.then_some(if color.is_uastc() { Basis::Uastc } else { Basis::Etc1s });
        let format = format::by_code(header.format, basis.map(|_| color), pairs.swizzle())?;
        let images = Images { shape, format: format.pixel_format(), row_order: pairs.row_order(), basis };
        if !images.suits_its_format() {
            return Err(Error::bad_field("size", at::WIDTH as u64, "powers of two in PVRTC I", shape.size()));
        }
        let levels = images.locate(input, supercompression)?;
        let span_ends = [descriptor, key_values].map(|span| (span.offset + span.length) as usize);
        let end = levels.iter().map(|level| level.end).chain(span_ends).fold(global_end, usize::max);

        if color.is_premultiplied() {
            warnings.push(
                Warning::of_kind(
                    WarningKind::Premultiplied,
                    "colour is premultiplied by alpha, and is decoded as it is stored",
                )
                .with_remedy(Remedy::Straighten),
            );
        }
        if matches!(pairs.text(ORIENTATION), Some([b'l', ..] | [_, _, b'o', ..])) {
            warnings.push(Warning::of_kind(
                WarningKind::Quirk,
                "columns or slices run backwards, and are decoded as they are stored",
            ));
        }
        let usage = Usage::default()
            .with_color_space(VULKAN.color_space(format).or(color.is_srgb().then_some(ColorSpace::Srgb)))
            .with_alpha_mode(color.is_premultiplied().then_some(AlphaMode::Premultiplied));
        // Basis Universal has no twins, so its descriptor always says which it is.
        let usage = usage.or(Usage::default().with_color_space(basis.map(|_| ColorSpace::Linear)));
        let (descriptor, info) =
            (descriptor.offset as usize..span_ends[0], TextureInfo::new(shape, format, usage));
        Ok(Self { header, supercompression, descriptor, color, key_values: pairs, images, levels, end, info })
    }
}

impl Load for Contents {
    fn textures(&self) -> &[TextureInfo] {
        std::slice::from_ref(&self.info)
    }

    fn load<'a>(&self, input: Input<'a>, index: Index, unpacker: &Unpacker) -> Result<Surface<'a>> {
        let (images, mip) = (self.images, index.mip());
        let (inside, level) = (images.in_level(index), || self.level(input, mip, unpacker.limits));
        let texels = match self.supercompression {
            #[cfg(feature = "basis")]
            _ if images.basis == Some(Basis::Etc1s) => {
                let (shape, limits) = (images.shape, unpacker.limits);
                let transcode = || basis::level(&input.get(0..self.end)?, shape, mip, images.format, limits);
                if shape.depth() > 1 {
                    return Err(Error::unsupported("a volume of Basis Universal's ETC1S is not supported"));
                }
                unpacker.part(mip as usize, inside, &transcode)?.into()
            }
            Supercompression::None => {
                let start = self.levels[mip as usize].start;
                input.get(start + inside.start..start + inside.end)?
            }
            _ if images.level_bytes(mip) == images.surface_bytes(mip) => level()?,
            _ => unpacker.part(mip as usize, inside, &|| Ok(level()?.into_owned()))?.into(),
        };
        #[cfg(feature = "basis")]
        let texels = match images.basis {
            Some(Basis::Uastc) => {
                basis::uastc(&texels, images.shape.size().at_mip(mip), unpacker.limits)?.into()
            }
            _ => texels,
        };
        Surface::with_layout(images.shape.size().at_mip(mip), images.format, images.layout(mip), texels)
    }

    fn loader_warnings(&self) -> Vec<Warning> {
        let has_blocks = self.images.format.codec().is_some();
        let objections = [
            (self.header.height == 0, "the specification forbids blocks in a texture of one dimension"),
            (self.header.levels == 0, "the specification forbids blocks with a level count of 0"),
        ];
        let found = objections.into_iter().filter(|&(applies, _)| applies && has_blocks);
        found
            .map(|(_, why)| Warning::of_kind(WarningKind::LoaderObjection, why).with_fix(Fix::AllMips))
            .collect()
    }

    fn describe(&self, _: Input<'_>) -> Result<Fields> {
        let text = |bytes: &[u8]| Value::from(String::from_utf8_lossy(bytes).into_owned());
        let pairs = self.key_values.0.keys().map(|key| {
            vec![("key", text(key)), ("value", text(self.key_values.text(key).unwrap_or_default()))]
        });
        Ok(vec![
            ("vulkan_format", self.header.format.into()),
            ("supercompression", self.supercompression.name().into()),
            ("premultiplied", self.color.is_premultiplied().into()),
            ("key_values", pairs.collect()),
        ])
    }

    fn own_metadata(&self, _: u32) -> Vec<String> {
        // These describe the texels or their writer, so a new file has its own.
        let is_about_texels = |key: &[u8]| [ORIENTATION, SWIZZLE].contains(&key) || key.starts_with(WRITER);
        let keys = self.key_values.0.keys().filter(|key| !is_about_texels(key));
        keys.map(|key| format!("the key {}", key.escape_ascii())).collect()
    }

    /// A format without an sRGB twin is linear unless the descriptor says otherwise.
    fn default_usage(&self) -> Usage {
        let has_twin = VULKAN.color_space(self.info.format()).is_some();
        Usage::default().with_color_space((!has_twin).then_some(ColorSpace::Linear))
    }
}

impl Container for Contents {
    fn formats(&self) -> &[Format] {
        format::formats()
    }

    fn splice(&self, reader: &mut Reader<'_>, changes: &[Change], _: &mut Vec<Warning>) -> Result<Vec<u8>> {
        self.with_changes(reader, changes)
    }

    fn rebuild(
        &self,
        reader: &mut Reader<'_>,
        mut remakes: Vec<Remake<'_>>,
        notes: &mut Vec<Warning>,
    ) -> Result<Vec<u8>> {
        self.remade(reader.bytes, remakes.swap_remove(0), notes)
    }

    fn stand_in(&self) -> Option<Format> {
        self.images
            .basis
            .and_then(|_| self.formats().iter().copied().find(|own| own.pixel_format() == PixelFormat::RGBA8))
    }

    fn set_usage(&self, bytes: &mut Vec<u8>, usage: Usage) -> Result<()> {
        usage.color_space().into_iter().for_each(|space| self.store_color_space(bytes, space));
        if usage.alpha_mode().is_some() {
            descriptor::set_premultiplied(&mut bytes[self.descriptor.clone()], usage.is_premultiplied());
        }
        Ok(())
    }
}
