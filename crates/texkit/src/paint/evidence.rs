//! Working out a role. The evidence goes from the strongest down: an option, what uses the texture, the marks of
//! its file, its name and its format.

use tex_core::{Content, Index, PixelFormat, Shape, Surface, TextureInfo, Transparency, Usage};

use super::any_file::{AnyFile, may_be_compressed_hdr};
use super::map_name::{MapKind, MapName};
use super::pixels::{is_grey, some_pixels};
use super::role::{AlphaRole, Holds, Role, Stated, Storage, has_two_channels};
use crate::Container;

/// A level with sides of about this length tells enough of the pixels.
const SAMPLE_SIDE: u32 = 128;

/// All that is known of a texture from outside its file.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// What the user's options say.
    pub stated: Stated,
    /// What the materials or the import say that use it.
    pub users: Option<Users>,
    /// The name of its file, or of its source, without the extension.
    pub stem: String,
    /// Whether the colour map of its set lies beside it.
    pub has_color_map: bool,
}

/// What those who use a texture say of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Users {
    /// What its colour channels hold.
    pub content: Option<Holds>,
    /// What its alpha is for.
    pub alpha: Option<AlphaRole>,
    /// Whether they take its colour for premultiplied by alpha.
    pub is_premultiplied: bool,
    /// Who says so, such as `$bumpmap of materials/a.vmt`.
    pub because: String,
}

/// What a file says of one of its textures, or of a picture.
#[derive(Clone, Copy, Debug)]
pub struct Traits {
    /// The container of a texture.
    container: Option<Container>,
    format: PixelFormat,
    /// The container's name for the format.
    format_name: &'static str,
    may_be_compressed_hdr: bool,
    usage: Usage,
    shape: Shape,
}

impl Traits {
    /// Those of a texture in a file of this `container`.
    pub fn of_texture(container: Container, info: TextureInfo) -> Self {
        Self {
            container: Some(container),
            format: info.format().pixel_format(),
            format_name: info.format().name(),
            may_be_compressed_hdr: may_be_compressed_hdr(container, info.format()),
            usage: info.usage(),
            shape: info.shape(),
        }
    }

    /// Those of the texture with this `number`, or else of the first.
    pub fn of(input: &AnyFile, number: u32) -> Self {
        match input {
            AnyFile::Texture(file) => Self::of_texture(
                file.container(),
                *file.textures().get(number as usize).unwrap_or(&file.textures()[0]),
            ),
            AnyFile::Picture { frames, .. } => Self {
                container: None,
                format: frames.format(),
                format_name: "",
                may_be_compressed_hdr: false,
                usage: frames.usage(),
                shape: frames.shape(),
            },
        }
    }

    /// The surface of its texture to look at, where a name needs the pixels to agree.
    pub fn sample(self) -> Index {
        Index::default().with_mip(self.shape.smallest_mip_for(SAMPLE_SIDE))
    }

    fn may_be_integer_hdr(self) -> bool {
        self.container == Some(Container::Vtf) && self.format == PixelFormat::RGBA16
    }

    fn can_hold_light(self) -> bool {
        self.format.holds_floats() || self.may_be_compressed_hdr || self.may_be_integer_hdr()
    }

    fn storage(self, content: Holds) -> Storage {
        match (signed_bytes(self.format_name), content) {
            (_, Holds::Light) if self.may_be_compressed_hdr => Storage::CompressedHdr,
            (_, Holds::Light) if self.may_be_integer_hdr() => Storage::IntegerHdr,
            (0, _) => Storage::Plain,
            (count, _) => Storage::SignedBytes(count),
        }
    }
}

impl Evidence {
    /// The role of a texture with these `traits`. `sample` gives the surface at [`Traits::sample`], and is called
    /// only if the name needs it.
    pub fn role<'s>(&self, traits: Traits, sample: impl FnOnce() -> Option<Surface<'s>>) -> Role {
        let name = MapName::parse(&self.stem);
        let found =
            |content: Option<Holds>, because: &str| content.map(|content| (content, because.to_owned()));
        let users = self.users.as_ref();
        let (content, because) = found(self.stated.content, "an option")
            .or_else(|| users.and_then(|users| found(by_users(users, traits), &users.because)))
            .or_else(|| found(by_marks(traits.usage), "the marks of its file"))
            .or_else(|| found(self.by_name(&name, traits, sample), "its name"))
            .or_else(|| found(by_format(traits), "its format"))
            .unwrap_or_else(|| {
                (Holds::Color, users.map_or("nothing says otherwise", |users| &users.because).into())
            });

        let storage = traits.storage(content);
        let alpha = match self.stated.alpha.or(users.and_then(|users| users.alpha)) {
            _ if !traits.format.has_alpha() || storage == Storage::CompressedHdr => AlphaRole::None,
            Some(AlphaRole::Unknown) | None if content == Holds::Normal && self.stated.alpha.is_none() => {
                AlphaRole::Mask
            }
            alpha => alpha.unwrap_or(AlphaRole::Unknown),
        };
        Role {
            content,
            alpha,
            because,
            format: traits.format,
            storage,
            is_premultiplied: traits.usage.is_premultiplied()
                || users.is_some_and(|users| users.is_premultiplied),
            // A texture has been made for its engine already, whatever name it has kept.
            green: match name.kind() {
                Some(MapKind::Normal(green)) if traits.container.is_none() => green,
                _ => None,
            },
            stated: self.stated,
        }
    }

    /// A name counts only where the pixels agree: `button_normal` is a button, and `prismarine_rough` a block.
    fn by_name<'s>(
        &self,
        name: &MapName,
        traits: Traits,
        sample: impl FnOnce() -> Option<Surface<'s>>,
    ) -> Option<Holds> {
        let agrees = |test: fn(&Surface<'_>) -> Option<bool>| {
            sample().and_then(|surface| test(&surface)) == Some(true)
        };
        if is_named_hdr(&self.stem) && traits.can_hold_light() && traits.format.has_color() {
            // Compressed HDR with no alpha below 1 would be at its brightest everywhere.
            return (!traits.may_be_compressed_hdr || agrees(has_alpha)).then_some(Holds::Light);
        }
        match name.kind()? {
            MapKind::Color | MapKind::Glow | MapKind::Packed => None,
            MapKind::Normal(_) => {
                (has_two_channels(traits.format) || agrees(has_unit_vectors)).then_some(Holds::Normal)
            }
            _ => (self.has_color_map && agrees(is_grey)).then_some(Holds::Data),
        }
    }
}

/// How many channels, from red on, are signed bytes in the VTF format with this name.
pub(super) fn signed_bytes(format_name: &str) -> u8 {
    match format_name {
        "UV88" | "UVLX8888" => 2,
        "UVWQ8888" => 4,
        _ => 0,
    }
}

/// Whether `stem` ends in the word `hdr`, as in `c0_0_64.hdr`, or in that and the side of a sky, as in `sky_hdrbk`.
fn is_named_hdr(stem: &str) -> bool {
    let stem = stem.to_lowercase();
    let is_separator = |letter| ['.', '_', '-', ' '].contains(&letter);
    let without_side = ["bk", "dn", "ft", "lf", "rt", "up"].iter().find_map(|side| stem.strip_suffix(side));
    without_side.unwrap_or(&stem).trim_end_matches(is_separator).rsplit(is_separator).next() == Some("hdr")
}

/// A material may name a texture for something that its file cannot be.
fn by_users(users: &Users, traits: Traits) -> Option<Holds> {
    match users.content? {
        Holds::Light if !traits.can_hold_light() => Some(Holds::Color),
        Holds::Color if traits.format.holds_floats() && traits.format.has_color() => Some(Holds::Light),
        // A self-shadowed bump map and a du/dv map are named as normal maps are.
        Holds::Normal if traits.usage.content() == Some(Content::Data) => Some(Holds::Data),
        content => Some(content),
    }
}

fn by_marks(usage: Usage) -> Option<Holds> {
    match usage.content()? {
        Content::NormalMap => Some(Holds::Normal),
        Content::Data => Some(Holds::Data),
        _ => None,
    }
}

fn by_format(traits: Traits) -> Option<Holds> {
    let format = traits.format;
    if has_two_channels(format) && format.codec().is_some() {
        Some(Holds::Normal)
    } else if format.holds_floats() && format.has_color() && !format.is_grey() {
        Some(Holds::Light)
    } else {
        (format.holds_floats() || format.is_signed() || has_two_channels(format)).then_some(Holds::Data)
    }
}

fn has_alpha(surface: &Surface<'_>) -> Option<bool> {
    Some(surface.transparency().ok()? != Transparency::Opaque)
}

/// Whether nearly all pixels are directions of about length 1, which on the whole point out of the surface.
fn has_unit_vectors(surface: &Surface<'_>) -> Option<bool> {
    let pixels = some_pixels(surface)?;
    // The part of an atlas that no model uses is often black.
    let used = pixels.iter().filter(|pixel| pixel[..3] != [0; 3]);
    let vectors: Vec<[f32; 3]> =
        used.map(|pixel| [0, 1, 2].map(|at| f32::from(pixel[at]) / 127.5 - 1.0)).collect();
    let is_unit = |&&[x, y, z]: &&[f32; 3]| z > -0.1 && (0.7..1.2).contains(&(x * x + y * y + z * z).sqrt());
    let mean = |at: usize| vectors.iter().map(|vector| vector[at]).sum::<f32>() / vectors.len() as f32;
    let are_units = vectors.iter().filter(is_unit).count() * 10 >= vectors.len() * 9;
    Some(are_units && mean(0).abs() < 0.25 && mean(1).abs() < 0.25 && mean(2) > 0.4)
}
