//! Building a new file.

use std::borrow::Cow;

use tex_core::backend::{File, Picture, Prepared, Target, VULKAN};
use tex_core::{
    ColorSpace, Error, Format, Layout, Options, PixelFormat, Precision, Remedy, Result, RowOrder, Shape,
    Texture, Usage,
};

use crate::descriptor::{self, Color};
use crate::header::{Header, LevelEntry, Span};
use crate::key_values::{KeyValues, ORIENTATION, SWIZZLE};
use crate::layout::Images;
use crate::{Ktx2, Supercompression, format};

/// Makes KTX2 files. A picture becomes one level of plain RGBA, marked as sRGB unless it is data.
///
/// ```
/// use tex_ktx2::{Builder, Image, Options, Size};
///
/// let picture = Image::from_rgba8(Size::new(16, 16), vec![255; 16 * 16 * 4])?;
/// let file = Builder::new().with_text("author", "me").build(picture, &Options::new())?;
/// assert!(file.key_values().any(|(key, _)| key == b"author"));
/// let bytes = file.into_bytes();
/// # Ok::<(), tex_ktx2::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    supercompression: Supercompression,
    texts: Vec<(String, String)>,
}

impl Builder {
    /// A builder with the defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how the levels are compressed.
    #[must_use]
    pub fn with_supercompression(self, supercompression: Supercompression) -> Self {
        Self { supercompression, ..self }
    }

    /// Adds a key with a text for its value.
    #[must_use]
    pub fn with_text(mut self, key: impl Into<String>, text: impl Into<String>) -> Self {
        self.texts.push((key.into(), text.into()));
        self
    }

    /// Encodes a picture, or copies the texels of a texture.
    ///
    /// # Errors
    /// The container cannot hold the texture, or what `options` name. `Error::remedy` tells what to change.
    pub fn build<'a>(
        &self,
        texture: impl TryInto<Texture<'a>, Error: Into<Error>>,
        options: &Options,
    ) -> Result<Ktx2<'static>> {
        let texture = texture.try_into().map_err(Into::into)?;
        let mut notes = Vec::new();
        let prepared = Prepared::new(&Rules(RowOrder::TopDown), texture, options, &mut notes)?;
        let mut key_values = KeyValues::default();
        key_values.set_text(ORIENTATION, if prepared.shape.depth() > 1 { "rdi" } else { "rd" });
        key_values.sign();
        for (key, text) in &self.texts {
            key_values.set_text(checked_key(key)?, text);
        }
        let header = Header { height: 1, levels: 1, ..Header::default() };
        let mut draft = Draft {
            header,
            supercompression: self.supercompression,
            descriptor: Vec::new(),
            key_values,
            levels: Vec::new(),
        };
        draft.set_format(&prepared, options.names(prepared.format), Color::default());
        draft.set_levels(&prepared)?;
        let bytes = draft.write(prepared.format.pixel_format());
        File::built(bytes, options, &[prepared.work], notes).map(Ktx2)
    }
}

/// The keys that say how texels are to be read belong to the texels.
pub(crate) fn checked_key(key: &str) -> Result<&[u8]> {
    if key.is_empty() || key.contains('\0') || [ORIENTATION, SWIZZLE].contains(&key.as_bytes()) {
        return Err(Error::request(format!("the KTX2 key {key:?} cannot be set")));
    }
    Ok(key.as_bytes())
}

/// One level as it is stored, with its length once unpacked.
pub(crate) struct Level<'a> {
    pub parts: Vec<Cow<'a, [u8]>>,
    pub unpacked_length: u64,
}

/// A file in parts, whose offsets are worked out as it is written.
pub(crate) struct Draft<'a> {
    pub header: Header,
    pub supercompression: Supercompression,
    pub descriptor: Vec<u8>,
    pub key_values: KeyValues,
    pub levels: Vec<Level<'a>>,
}

impl<'a> Draft<'a> {
    /// Takes the twin that the usage asks for, unless the format `is_named`.
    pub fn set_format(&mut self, prepared: &Prepared<'_>, is_named: bool, color: Color) {
        let (own, usage) = (prepared.format, prepared.usage);
        let space = if usage.is_srgb(own.pixel_format()) { ColorSpace::Srgb } else { ColorSpace::Linear };
        let format = if is_named { own } else { VULKAN.twin(own, space) };
        // Few readers apply the curve to a format that has no sRGB twin, so there it is only marked on request.
        let is_srgb =
            VULKAN.color_space(format).or(usage.color_space().map(|_| space)) == Some(ColorSpace::Srgb);
        (self.header.format, self.header.type_size) = (format.code(), format::type_size(format));
        self.descriptor = descriptor::write(format, color, is_srgb);
    }

    pub fn set_levels(&mut self, prepared: &'a Prepared<'_>) -> Result<()> {
        self.header.set_shape(prepared.shape, prepared.format.pixel_format().codec().is_some());
        descriptor::set_premultiplied(&mut self.descriptor, prepared.usage.is_premultiplied());
        let indexed: Vec<_> = prepared.shape.indices().zip(&prepared.surfaces).collect();
        let levels = indexed.chunk_by(|(a, _), (b, _)| a.mip() == b.mip()).map(|level| {
            let parts: Vec<_> = level.iter().map(|(_, surface)| Cow::Borrowed(surface.bytes())).collect();
            let unpacked_length = parts.iter().map(|part| part.len() as u64).sum();
            Ok(Level { parts: self.supercompression.pack(parts)?, unpacked_length })
        });
        self.levels = levels.collect::<Result<_>>()?;
        Ok(())
    }

    pub fn write(mut self, format: PixelFormat) -> Vec<u8> {
        let (key_values, unit_bytes) = (self.key_values.write(), u64::from(format.unit().bits() / 8));
        // Plain levels start at a multiple of both the unit's size and four.
        let alignment = match self.supercompression {
            Supercompression::None => {
                (1..=4).map(|times| times * unit_bytes).find(|bytes| bytes % 4 == 0).unwrap_or(4).max(4)
            }
            _ => 1,
        };
        let mut end = LevelEntry::position(self.levels.len() as u32) as u64;
        let mut place = |length: u64, alignment: u64| {
            let offset = end.next_multiple_of(alignment);
            end = offset + length;
            Span { offset: if length == 0 { 0 } else { offset }, length }
        };
        self.header.scheme = self.supercompression as u32;
        self.header.descriptor = place(self.descriptor.len() as u64, 1);
        self.header.key_values = place(key_values.len() as u64, 1);
        self.header.global_data = Span::default();
        let smallest_first: Vec<_> = (self.levels.iter().rev())
            .map(|level| (place(level.parts.iter().map(|part| part.len() as u64).sum(), alignment), level))
            .collect();

        let mut out = Vec::with_capacity(end as usize);
        self.header.write(&mut out);
        for &(stored, level) in smallest_first.iter().rev() {
            LevelEntry { stored, unpacked_length: level.unpacked_length }.write(&mut out);
        }
        out.extend(self.descriptor.iter().chain(&key_values));
        for (stored, level) in smallest_first {
            out.resize(out.len().max(stored.offset as usize), 0);
            level.parts.iter().for_each(|part| out.extend_from_slice(part));
        }
        out
    }
}

/// What a file with this order of rows may hold.
pub(crate) struct Rules(pub RowOrder);

impl Rules {
    fn images(&self, shape: Shape, format: Format) -> Images {
        Images { shape, format: format.pixel_format(), row_order: self.0, basis: None }
    }
}

impl Target for Rules {
    fn name(&self) -> &'static str {
        "KTX2"
    }

    fn formats(&self) -> &[Format] {
        format::formats()
    }

    fn usual_formats(&self, picture: Picture) -> Vec<PixelFormat> {
        vec![match picture.precision {
            Precision::Eight => PixelFormat::RGBA8,
            Precision::Sixteen => PixelFormat::RGBA16,
            Precision::Float => PixelFormat::RGBA32F,
        }]
    }

    /// Few GPUs take three channels.
    fn is_substitute(&self, format: Format) -> bool {
        [PixelFormat::RGBA8, PixelFormat::RGBA16, PixelFormat::RGBA16F, PixelFormat::RGBA32F]
            .contains(&format.pixel_format())
    }

    fn fit(&self, shape: Shape) -> Shape {
        shape.with_faces(if shape.depth() > 1 { 1 } else { shape.faces().min(6) })
    }

    fn implied_usage(&self, format: Format, is_named: bool) -> Usage {
        Usage::default().with_color_space(VULKAN.color_space(format).filter(|_| is_named))
    }

    fn check(&self, shape: Shape, format: Format) -> Result<()> {
        let size = shape.size();
        let broken_rule = match self.images(shape, format).suits_its_format() {
            false => format!("the sides of PVRTC I are powers of two, not {size}"),
            true if shape.faces() > 1 && size.width() != size.height() => {
                format!("the faces of a cube are square, not {size}")
            }
            true => return Ok(()),
        };
        Err(Error::request(broken_rule).with_remedy(Remedy::Resize))
    }

    fn marks_premultiplied(&self, _: Shape, _: Format) -> bool {
        true
    }

    fn layout(&self, shape: Shape, format: Format, mip: u32) -> Layout {
        self.images(shape, format).layout(mip)
    }
}
