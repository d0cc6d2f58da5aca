//! Reordering and inverting channels.

use std::fmt;
use std::str::FromStr;

use crate::surface::at_precision;
use crate::{Error, Options, Remedy, Result, Sample, Select, Surface};

const NAMES: [(&str, Select); 6] = [
    ("r", Select::R),
    ("g", Select::G),
    ("b", Select::B),
    ("a", Select::A),
    ("0", Select::Zero),
    ("1", Select::One),
];

/// Where red, green, blue and alpha come from: another channel or a constant, perhaps inverted.
///
/// ```
/// use tex_core::{ChannelMap, Image, Size, Surface};
///
/// let normals = Surface::from(Image::new(Size::new(1, 1), vec![[10_u8, 20, 255, 7]])?);
/// let flipped = "r,1-g,b,1".parse::<ChannelMap>()?.apply(&normals)?;
/// assert_eq!(flipped.decode_rgba8()?.pixels(), [[10, 235, 255, 255]]);
/// # Ok::<(), tex_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChannelMap([Origin; 4]);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Origin {
    select: Select,
    is_inverted: bool,
}

impl Origin {
    fn inverted_if_asked<T: Sample>(self, value: T) -> T {
        if self.is_inverted { T::from_f32(1.0 - value.to_f32()) } else { value }
    }
}

impl ChannelMap {
    /// Red as an opaque grey picture.
    pub const RED_AS_GREY: Self = Self::of([Select::R, Select::R, Select::R, Select::One]);
    /// Alpha as an opaque grey picture.
    pub const ALPHA_AS_GREY: Self = Self::of([Select::A, Select::A, Select::A, Select::One]);
    /// The grey of a picture as the alpha of black.
    pub const GREY_AS_ALPHA: Self = Self::of([Select::Zero, Select::Zero, Select::Zero, Select::R]);
    /// Turns a normal map for OpenGL into one for DirectX, and back.
    pub const GREEN_INVERTED: Self = Self::inverting(1);
    /// Turns opacity into transparency, and back.
    pub const ALPHA_INVERTED: Self = Self::inverting(3);

    const fn of([red, green, blue, alpha]: [Select; 4]) -> Self {
        const fn plain(select: Select) -> Origin {
            Origin { select, is_inverted: false }
        }
        Self([plain(red), plain(green), plain(blue), plain(alpha)])
    }

    const fn inverting(channel: usize) -> Self {
        let mut map = Self::of([Select::R, Select::G, Select::B, Select::A]);
        map.0[channel].is_inverted = true;
        map
    }

    /// Whether it shows one channel as an opaque grey picture.
    pub fn is_grey(self) -> bool {
        let [red, green, blue, alpha] = self.0;
        red == green && green == blue && alpha == Self::RED_AS_GREY.0[3]
    }

    /// Whether alpha stays in its place, inverted.
    pub fn inverts_alpha(self) -> bool {
        self.0[3] == Self::ALPHA_INVERTED.0[3]
    }

    /// `surface` with its channels rearranged.
    pub fn apply(self, surface: &Surface<'_>) -> Result<Surface<'static>> {
        at_precision!(surface.format().precision(), T => {
            let mut image = surface.decode::<T>()?;
            for pixel in image.pixels_mut() {
                let [r, g, b, a] = *pixel;
                let choices = [r, g, b, a, T::from_f32(0.0), T::ONE];
                *pixel = self.0.map(|origin| origin.inverted_if_asked(choices[origin.select as usize]));
            }
            Ok(Surface::from(image).with_limits(surface.limits()))
        })
    }

    /// Whether blue comes from no channel, so that a normal map's Z has to be worked out.
    pub fn has_constant_blue(self) -> bool {
        self.0[2].select.position().is_none()
    }

    /// `original` with each channel that `picture` shows. Of several that show one, the first counts.
    pub fn undo(self, original: &Surface<'_>, picture: &Surface<'_>) -> Result<Surface<'static>> {
        at_precision!(original.format().precision(), T => {
            let (mut image, picture) = (original.decode::<T>()?, picture.decode::<T>()?);
            for (pixel, shown) in image.pixels_mut().iter_mut().zip(picture.pixels()) {
                for (origin, &value) in self.0.iter().zip(shown).rev() {
                    origin.select.position().into_iter().for_each(|at| pixel[at] = origin.inverted_if_asked(value));
                }
            }
            Ok(Surface::from(image).with_limits(original.limits()))
        })
    }
}

/// Takes four of `r`, `g`, `b`, `a`, `0` and `1`, each perhaps after `1-`, as in `r,1-g,b,a`. `bgra` will do too.
impl FromStr for ChannelMap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.to_ascii_lowercase().replace(' ', "");
        let origin = |part: &str| {
            let (is_inverted, name) = part.strip_prefix("1-").map_or((false, part), |name| (true, name));
            NAMES.iter().find(|(own, _)| *own == name).map(|&(_, select)| Origin { select, is_inverted })
        };
        let parts: Option<Vec<_>> = match text.contains(',') {
            true => text.split(',').map(origin).collect(),
            false => text.split_inclusive(|_| true).map(origin).collect(),
        };
        let origins = parts.and_then(|parts| parts.try_into().ok());
        origins
            .map(Self)
            .ok_or_else(|| Error::request("expected four of r, g, b, a, 0 and 1, as in r,1-g,b,a"))
    }
}

impl fmt::Display for ChannelMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |origin: Origin| {
            format!("{}{}", if origin.is_inverted { "1-" } else { "" }, NAMES[origin.select as usize].0)
        };
        f.write_str(&self.0.map(name).join(","))
    }
}

impl Surface<'_> {
    /// This picture with the brightness of `mask` as its alpha. A grey mask gives just its values.
    ///
    /// # Errors
    /// The mask has another size, and `options` allow no resizing.
    pub fn with_alpha_from(&self, mask: &Surface<'_>, options: &Options) -> Result<Surface<'static>> {
        let mask = match mask.size() == self.size() {
            true => mask.borrowed(),
            false if options.resize.is_some() => mask.resized(self.size(), options)?,
            false => {
                let message =
                    format!("the picture for alpha is {}, but the colour is {}", mask.size(), self.size());
                return Err(Error::request(message).with_remedy(Remedy::Resize));
            }
        };
        at_precision!(self.format().precision(), T => {
            let mut image = self.decode::<T>()?;
            let mut pixels = image.pixels_mut().iter_mut();
            mask.decode_in_bands(|band: &[[f32; 4]]| {
                for (&[r, g, b, _], pixel) in band.iter().zip(&mut pixels) {
                    // The weights are those of Rec. 709, arranged so that a grey comes out exactly.
                    let brightness = g + 0.2126 * (r - g) + 0.0722 * (b - g);
                    pixel[3] = T::from_f32(brightness.clamp(0.0, 1.0));
                }
                Ok(())
            })?;
            Ok(Surface::from(image).with_limits(self.limits()))
        })
    }
}
