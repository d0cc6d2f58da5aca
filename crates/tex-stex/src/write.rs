//! Making new files.

use tex_core::backend::{File, Prepared, Put};
use tex_core::{
    Error, Format, Index, Limits, Mips, Options, Remedy, Result, Shape, Size, Surface, Texture, Usage,
};

use crate::header::{Header, Record, compression, word};
use crate::loader::needs_tag;
use crate::rules::Rules;
use crate::{FeatureFlags, Generation, Kind, Payload, Stex, TextureFlags, picture};

/// Makes Godot's textures. A picture becomes a `.stex` for Godot 3 with one level of PNG.
///
/// ```
/// use tex_stex::{Builder, Generation, Image, Options, Payload, PixelFormat, Size};
///
/// let picture = Image::from_rgba8(Size::new(16, 16), vec![255; 16 * 16 * 4])?;
/// let builder = Builder::new().with_generation(Generation::Godot4);
/// let file = builder.build(picture, &Options::new().with_format(PixelFormat::BC1))?;
/// assert_eq!(file.payload(), Payload::Raw);
/// let bytes = file.into_bytes();
/// # Ok::<(), tex_stex::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    generation: Generation,
    kind: Option<Kind>,
    payload: Option<Payload>,
    texture_flags: Option<TextureFlags>,
    feature_flags: Option<FeatureFlags>,
    custom_size: Option<Size>,
    pads: bool,
}

impl Builder {
    /// A builder with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine. The default is Godot 3.
    #[must_use]
    pub fn with_generation(self, generation: Generation) -> Self {
        Self { generation, ..self }
    }

    /// Chooses the kind, which must agree with the file's extension. By default it follows the shape.
    #[must_use]
    pub fn with_kind(self, kind: Kind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// Chooses the payload. The default is PNG, which loads everywhere, or raw for the formats
    /// that PNG cannot hold.
    #[must_use]
    pub fn with_payload(self, payload: Payload) -> Self {
        Self { payload: Some(payload), ..self }
    }

    /// Sets Godot 3's texture flags, which otherwise follow the usage. Mips add their flag.
    #[must_use]
    pub fn with_texture_flags(self, flags: TextureFlags) -> Self {
        Self { texture_flags: Some(flags), ..self }
    }

    /// Sets the hints of a flat texture. By default there are none.
    #[must_use]
    pub fn with_feature_flags(self, flags: FeatureFlags) -> Self {
        Self { feature_flags: Some(flags), ..self }
    }

    /// Has the game stretch a flat texture to `size` when it draws it.
    #[must_use]
    pub fn with_custom_size(self, size: Size) -> Self {
        Self { custom_size: Some(size), ..self }
    }

    /// Stores the blocks of a flat texture of Godot 4 at a multiple of 4 pixels, as the importer does: the edges are
    /// repeated, and the picture's size becomes the one that it is shown at. Direct3D and the web need that.
    #[must_use]
    pub fn with_padding(self, pads: bool) -> Self {
        Self { pads, ..self }
    }

    /// Makes a file from a picture, or from a texture of any container.
    ///
    /// # Errors
    /// The container cannot hold the texture, or what `options` name. `Error::remedy` tells what to change.
    pub fn build<'a>(
        &self,
        texture: impl TryInto<Texture<'a>, Error: Into<Error>>,
        options: &Options,
    ) -> Result<Stex<'static>> {
        let texture = texture.try_into().map_err(Into::into)?;
        let (generation, mut notes) = (self.generation, Vec::new());
        let kind = self.kind.unwrap_or(Kind::for_shape(texture.shape(), generation));
        let rules = Rules { pads: self.pads, ..Rules::new(generation, kind, self.payload) };
        let (prepared, unpadded) = rules.prepare(texture, options, None, &mut notes)?;
        let Prepared { shape, format, .. } = prepared;

        let mut header = Header::blank(generation, kind);
        match (self.texture_flags, header.texture_flags_mut()) {
            (Some(chosen), flags) => *flags? = chosen,
            (None, Ok(flags)) => *flags = flags.with_usage(prepared.usage),
            (None, Err(_)) => {}
        }
        self.feature_flags.map(|flags| header.set_feature_flags(flags)).transpose()?;
        header.set_custom_size(
            self.custom_size.or((unpadded != shape.size()).then_some(unpadded)),
            shape.size(),
        )?;

        let payload = rules.payload_for(shape, format, None);
        let writer =
            Writer { format, payload, tagged: needs_tag(generation, payload), limits: options.limits() };
        File::built(writer.file(header, &prepared, &|_| None)?, options, &[prepared.work], notes).map(Stex)
    }
}

/// Writes levels in one format and payload.
#[derive(Clone, Copy)]
pub(crate) struct Writer {
    pub format: Format,
    pub payload: Payload,
    pub tagged: bool,
    pub limits: Limits,
}

impl Writer {
    /// The whole file. `header` brings the metadata, and `kept` the records that need no encoding.
    pub fn file<'k>(
        self,
        header: Header,
        prepared: &Prepared<'_>,
        kept: &dyn Fn(Index) -> Option<&'k [u8]>,
    ) -> Result<Vec<u8>> {
        let (shape, header) = (prepared.shape, self.described(header, prepared.shape)?);
        let (generation, is_volume) = (header.generation(), header.kind() == Kind::Volume);
        let slices_have_chains =
            is_volume && header.texture_flags().is_some_and(|flags| flags.contains(TextureFlags::MIPMAPS));
        let (chain_starts, chain) = if is_volume { (shape, 1) } else { (shape.with_mips(1), shape.mips()) };

        let mut out = header.to_bytes();
        for start in chain_starts.indices() {
            let base = prepared.surface(start);
            let hidden =
                if slices_have_chains { self.levels_below(base, prepared.usage)? } else { Vec::new() };
            if generation == Generation::Godot4 {
                Record {
                    payload: self.payload,
                    size: base.size(),
                    mipmaps: chain - 1,
                    format: self.format.code(),
                }
                .write(&mut out);
            } else if self.payload != Payload::Raw {
                out.put(chain + hidden.len() as u32);
            }
            for index in (0..chain).map(|below| start.with_mip(start.mip() + below)) {
                match kept(index) {
                    Some(record) => out.extend_from_slice(record),
                    None => self.level(prepared.surface(index), &mut out)?,
                }
            }
            hidden.iter().try_for_each(|level| self.level(level, &mut out))?;
        }
        Ok(out)
    }

    pub fn level(self, surface: &Surface<'_>, out: &mut Vec<u8>) -> Result<()> {
        match self.payload {
            Payload::Raw => out.extend_from_slice(surface.bytes()),
            payload => out.extend(picture::encode(surface, payload, self.tagged, self.limits)?),
        }
        Ok(())
    }

    /// The flat chain under a slice, which Godot 3 stores in a volume that is sampled with mips.
    pub fn levels_below<'a>(self, slice: &'a Surface<'_>, usage: Usage) -> Result<Vec<Surface<'a>>> {
        let options =
            Options::new().keeping_format(self.format).with_mips(Mips::All).with_limits(self.limits);
        let (rules, texture) =
            (Rules::new(Generation::Godot3, Kind::Flat, None), Texture::from(slice.borrowed()));
        Ok(Prepared::new(&rules, texture.with_usage(usage), &options, &mut Vec::new())?.surfaces.split_off(1))
    }

    /// `header` with the fields that describe the layout.
    fn described(self, mut header: Header, shape: Shape) -> Result<Header> {
        let has_mips = shape.mips() > 1;
        let mip_bit = if has_mips { word::HAS_MIPS } else { 0 };
        let narrow = |count: u64| {
            u32::try_from(count).map_err(|_| {
                Error::request(format!("{count} pictures are too many for one file"))
                    .with_remedy(Remedy::ChoosePart)
            })
        };
        let count = narrow(shape.with_mips(1).surface_count())?;
        match &mut header {
            Header::Flat3(flat) => {
                let payload_bits = match self.payload {
                    Payload::Png => word::PNG,
                    Payload::Webp => word::WEBP,
                    _ => self.format.code(),
                };
                (flat.size, flat.word) = (shape.size(), flat.word & !word::LAYOUT | payload_bits | mip_bit);
                if has_mips {
                    flat.texture_flags |= TextureFlags::MIPMAPS;
                }
            }
            Header::Layered3(layered) => {
                (layered.size, layered.count, layered.format) = (shape.size(), count, self.format.code());
                layered.compression = match (self.payload, self.format.pixel_format().codec()) {
                    (Payload::Png, _) => compression::PNG,
                    (_, Some(_)) => compression::BLOCKS,
                    (_, None) => compression::PIXELS,
                };
                // In a raw array, the flag alone tells whether there is a chain.
                if has_mips
                    || layered.kind == Kind::Array && self.payload == Payload::Raw && shape.full_mips() > 1
                {
                    layered.texture_flags.set(TextureFlags::MIPMAPS, has_mips);
                }
            }
            Header::Flat4(flat) => flat.word = flat.word & !word::HAS_MIPS | mip_bit,
            Header::Layered4(layered) => {
                layered.count = count;
                if layered.kind == Kind::Volume {
                    layered.extra_records = narrow(shape.surface_count())? - count;
                }
            }
        }
        Ok(header)
    }
}
