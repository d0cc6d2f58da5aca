//! How a texture is meant to be used.

/// How stored colour values relate to light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum ColorSpace {
    /// They follow the sRGB curve.
    Srgb,
    /// They are proportional to light, or are no light at all.
    Linear,
}

/// What the pixels stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Content {
    /// A picture.
    Color,
    /// Directions of length 1.
    NormalMap,
    /// Other numbers, such as heights or masks.
    Data,
}

/// How stored colour relates to alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum AlphaMode {
    /// Colour is independent of alpha. A texture that says nothing is taken for this.
    Straight,
    /// Colour is already multiplied by alpha.
    Premultiplied,
}

/// What lies outside the texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Wrap {
    /// The texture again.
    Repeat,
    /// The texture again, mirrored each time.
    Mirror,
    /// Its nearest edge.
    Clamp,
}

/// How the texture is sampled between its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Filter {
    /// The nearest pixel, as for pixel art.
    Nearest,
    /// A blend of the neighbours.
    Linear,
    /// A blend that also stays sharp at a slant.
    Anisotropic,
}

/// How a texture is meant to be used. A part is `None` where nothing says.
///
/// A texture that says nothing is filtered as sRGB colour.
///
/// ```
/// use tex_core::{Content, Options, PixelFormat, Usage};
///
/// let usage = Usage::default().with_content(Content::NormalMap);
/// assert!(!usage.is_srgb(PixelFormat::RGBA8));
/// let options = Options::new().with_usage(usage);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Usage {
    color_space: Option<ColorSpace>,
    content: Option<Content>,
    wrap: Option<Wrap>,
    filter: Option<Filter>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    alpha_mode: Option<AlphaMode>,
}

macro_rules! usage_parts {
    ($($part:ident, $setter:ident: $type:ty, $meaning:literal;)*) => {
        impl Usage {
            $(
                #[doc = concat!("States ", $meaning, ".")]
                #[must_use]
                pub fn $setter(self, $part: impl Into<Option<$type>>) -> Self {
                    Self { $part: $part.into(), ..self }
                }

                #[doc = concat!("Tells ", $meaning, ".")]
                pub const fn $part(self) -> Option<$type> {
                    self.$part
                }
            )*

            /// Takes from `fallback` the parts that this does not state.
            #[must_use]
            pub fn or(self, fallback: Self) -> Self {
                Self { $($part: self.$part.or(fallback.$part)),* }
            }
        }
    };
}

usage_parts! {
    color_space, with_color_space: ColorSpace, "how stored colour relates to light";
    content, with_content: Content, "what the pixels stand for";
    wrap, with_wrap: Wrap, "what lies outside the texture";
    filter, with_filter: Filter, "how the texture is sampled";
    alpha_mode, with_alpha_mode: AlphaMode, "how stored colour relates to alpha";
}

impl Usage {
    /// Whether colour is stated to be premultiplied by alpha.
    pub fn is_premultiplied(self) -> bool {
        self.alpha_mode == Some(AlphaMode::Premultiplied)
    }

    /// Whether the pixels are a picture, as they are unless something says otherwise.
    pub(crate) fn is_color(self) -> bool {
        matches!(self.content, None | Some(Content::Color))
    }

    /// Whether values in `format` follow the sRGB curve: as stated, or else if they are a picture.
    pub fn is_srgb(self, format: crate::PixelFormat) -> bool {
        let can_be = self.is_color() && format.precision() != crate::Precision::Float;
        can_be && self.color_space.map_or(format.has_color(), |space| space == ColorSpace::Srgb)
    }
}
