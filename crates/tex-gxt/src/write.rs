//! Making new files.

use tex_core::backend::{File, Parse, Picture, Prepared, Target};
use tex_core::{
    Error, Format, IndexWidth, Layout, Limits, Options, PixelFormat, Precision, Remedy, Result, Shape,
    Texture,
};

use crate::header::{Description, Header, LATEST_VERSION, RawEntry, narrow};
use crate::layout::{LONGEST_SIDE, Storage, TEXTURE_ALIGNMENT};
use crate::palette::{PALETTE_ALIGNMENT, Pool, index_width};
use crate::read::{Contents, Gxt};
use crate::{SpriteEntry, TextureType, format, sprites};

/// Makes GXT files of version 3. A picture becomes one linear level of `U8U8U8U8:ARGB`.
///
/// ```
/// use tex_gxt::{Builder, Image, Options, Size};
///
/// let picture = Image::from_rgba8(Size::new(16, 16), vec![255; 16 * 16 * 4])?;
/// let file = Builder::new().build_all([&picture, &picture], &Options::new())?;
/// assert_eq!(file.textures().len(), 2);
/// let bytes = file.into_bytes();
/// # Ok::<(), tex_gxt::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    texture_type: Option<TextureType>,
    sprites: Vec<SpriteEntry>,
}

impl Builder {
    /// A builder with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses how texels are arranged. By default pixels are linear, and blocks and cubes swizzled.
    ///
    /// A swizzled type becomes its cube or arbitrary form where a texture needs that.
    #[must_use]
    pub fn with_texture_type(self, texture_type: TextureType) -> Self {
        Self { texture_type: Some(texture_type), ..self }
    }

    /// Marks sprites on the first texture.
    #[must_use]
    pub fn with_sprites(self, sprites: impl IntoIterator<Item: Into<SpriteEntry>>) -> Self {
        Self { sprites: sprites.into_iter().map(Into::into).collect(), ..self }
    }

    /// Makes a file from a picture, or from a texture of any container.
    ///
    /// # Errors
    /// The container cannot hold the texture, or what `options` name. `Error::remedy` tells what to change.
    pub fn build<'a>(
        &self,
        texture: impl TryInto<Texture<'a>, Error: Into<Error>>,
        options: &Options,
    ) -> Result<Gxt<'static>> {
        let texture = texture.try_into().map_err(Into::into)?;
        self.build_all([texture], options)
    }

    /// Makes a file of several textures. Those whose palettes are equal share one.
    pub fn build_all<'a>(
        &self,
        textures: impl IntoIterator<Item: Into<Texture<'a>>>,
        options: &Options,
    ) -> Result<Gxt<'static>> {
        let rules = Rules { chosen: self.texture_type, edited: None };
        let (mut entries, mut data, mut records) = (Vec::new(), Vec::new(), Vec::new());
        let (mut pool, mut work, mut notes) = (Pool::default(), Vec::new(), Vec::new());
        for texture in textures {
            let prepared = Prepared::new(&rules, texture.into(), options, &mut notes)?;
            let Prepared { shape, format, .. } = prepared;
            let storage = rules.storage(shape, format.pixel_format());
            let texels = texel_data(storage, &prepared, options.limits())?;
            let mut entry =
                RawEntry { offset: narrow(data.len())?, size: narrow(texels.len())?, ..RawEntry::BLANK };
            description(storage, format.code()).write(&mut entry.tail);
            if let Some((palette, width)) = prepared.palette.as_ref().zip(index_width(format)) {
                entry.palette = pool.intern(palette, format, width)?;
            }
            if entries.is_empty() {
                for sprite in &self.sprites {
                    records.push(sprite.to_record(shape.size(), format, entry.palette, &mut pool)?);
                }
            }
            entries.push(entry);
            work.push(prepared.work);
            data.extend_from_slice(&texels);
        }
        if entries.is_empty() {
            return Err(Error::request("a GXT file needs at least one texture"));
        }

        File::built(assemble(entries, sprites::chunk(&records), data, &pool)?, options, &work, notes).map(Gxt)
    }
}

/// A whole file, from `entries` whose offsets count from the start of `data`.
fn assemble(entries: Vec<RawEntry>, mut chunk: Vec<u8>, mut data: Vec<u8>, pool: &Pool) -> Result<Vec<u8>> {
    chunk.resize(chunk.len().next_multiple_of(TEXTURE_ALIGNMENT), 0);
    let palettes = [&pool.stored.p4[..], &pool.stored.p8].concat();
    if !palettes.is_empty() {
        data.resize(data.len().next_multiple_of(PALETTE_ALIGNMENT), 0);
        data.extend(palettes);
    }
    let data_offset = Header::BYTES + entries.len() * RawEntry::BYTES + chunk.len();
    let mut bytes = Vec::with_capacity(narrow(data_offset + data.len())? as usize);
    let header = Header {
        version: LATEST_VERSION,
        textures: narrow(entries.len())?,
        data_offset: narrow(data_offset)?,
        data_size: narrow(data.len())?,
        p4_palettes: pool.count(IndexWidth::Four),
        p8_palettes: pool.count(IndexWidth::Eight),
        reserved: 0,
    };
    header.write(&mut bytes);
    for entry in entries {
        RawEntry { offset: entry.offset + header.data_offset, ..entry }.write(&mut bytes);
    }
    bytes.extend(chunk);
    bytes.extend(data);
    Ok(bytes)
}

pub(crate) fn description(storage: Storage, format: u32) -> Description {
    let (size, levels) = (storage.shape.size(), storage.shape.mips() as u8);
    Description { texture_type: storage.texture_type.code(), format, size, levels, pitch: None }
}

/// The data of one texture. Its border and padding are zero.
pub(crate) fn texel_data(storage: Storage, prepared: &Prepared<'_>, limits: Limits) -> Result<Vec<u8>> {
    let mut data = limits.zeroed(storage.written_bytes())?;
    for (index, surface) in prepared.shape.indices().zip(&prepared.surfaces) {
        storage.place(index, surface, &mut data);
    }
    Ok(data)
}

pub(crate) struct Rules {
    pub chosen: Option<TextureType>,
    /// The storage of the texture being edited, which stays as far as it can.
    pub edited: Option<Storage>,
}

impl Rules {
    pub fn storage(&self, shape: Shape, format: PixelFormat) -> Storage {
        // No real file has linear blocks, so pixels that become blocks are swizzled.
        let can_stay = |old: &Storage| {
            let becomes_blocks = old.format.codec().is_none() && format.codec().is_some();
            (old.texture_type.is_morton() || !becomes_blocks)
                && misfit(old.texture_type, shape, format).is_none()
        };
        let wanted = self.chosen.or(self.edited.filter(can_stay).map(|old| old.texture_type));
        let texture_type = wanted.map_or(TextureType::usual(shape, format), |wanted| wanted.suited_to(shape));
        let mut storage = Storage::new(texture_type, shape, format);
        if let Some(old) = self.edited.filter(|old| old.shape.size() == shape.size()) {
            storage.has_border = old.has_border && old.format == format;
            storage.wide_words = old.wide_words && old.format.codec() == format.codec();
        }
        storage
    }
}

/// Why `texture_type` cannot store this texture, if it cannot.
fn misfit(texture_type: TextureType, shape: Shape, format: PixelFormat) -> Option<String> {
    let what = match texture_type {
        _ if !texture_type.arranges(format) => format.to_string(),
        _ if shape.faces() > 1 && !texture_type.is_morton() => "a cube".into(),
        _ if shape.faces() == 1 && texture_type.is_cube() => "a flat picture".into(),
        TextureType::LinearStrided if shape.mips() > 1 => "mips".into(),
        _ => return None,
    };
    Some(format!("a {texture_type} texture cannot hold {what}"))
}

impl Target for Rules {
    fn name(&self) -> &'static str {
        Contents::NAME
    }

    fn formats(&self) -> &[Format] {
        crate::formats()
    }

    fn usual_formats(&self, picture: Picture) -> Vec<PixelFormat> {
        vec![match picture.precision {
            Precision::Eight => PixelFormat::BGRA8,
            Precision::Sixteen => PixelFormat::RGBA16,
            Precision::Float => PixelFormat::RGBA16F,
        }]
    }

    fn is_substitute(&self, format: Format) -> bool {
        format::is_substitute(format)
    }

    fn fit(&self, shape: Shape) -> Shape {
        shape.with_layers(1).with_depth(1).with_faces(shape.faces().min(6))
    }

    fn check(&self, shape: Shape, format: Format) -> Result<()> {
        let size = shape.size();
        let (message, remedy) = if size.width().max(size.height()) > LONGEST_SIDE {
            (format!("a GXT texture has at most {LONGEST_SIDE} pixels a side, not {size}"), Remedy::Resize)
        } else if shape.faces() > 1 && size.width() != size.height() {
            (format!("the faces of a cube must be square, not {size}"), Remedy::Resize)
        } else if let Some(why) = self.chosen.and_then(|chosen| misfit(chosen, shape, format.pixel_format()))
        {
            (why, Remedy::ChooseStorage)
        } else {
            return Ok(());
        };
        Err(Error::request(message).with_remedy(remedy))
    }

    fn layout(&self, shape: Shape, format: Format, mip: u32) -> Layout {
        self.storage(shape, format.pixel_format()).level(mip)
    }
}
