//! Showing a texture as a picture, and taking the paint on that picture back.

use crate::resample::{linear_to_srgb, srgb_to_linear};
use crate::{Options, PixelFormat, Precision, Result, Sample, Surface};

/// Integer HDR is fixed point with 12 bits of fraction, so white is 4096 and not 65535.
const INTEGER_HDR_GAIN: f32 = 65535.0 / 4096.0;

/// How the stored values of a texture are shown as a picture. The default shows them as they are.
///
/// ```
/// use tex_core::{Image, Options, Size, Surface, View};
///
/// let texture = Surface::from(Image::new(Size::new(2, 1), vec![[9_u8, 9, 9, 0], [7, 7, 7, 50]])?);
/// let view = View::new().with_alpha_dropped(true);
/// let mut picture = view.show(texture.borrowed(), false)?.decode_rgba8()?;
/// picture[(1, 0)] = [255, 0, 0, 255];
///
/// let painted = view.undo(&texture, &picture.into(), &Options::new())?;
/// assert_eq!(painted.decode_rgba8()?.pixels(), [[9, 9, 9, 0], [255, 0, 0, 50]]);
/// # Ok::<(), tex_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct View {
    drops_alpha: bool,
    exposure: Option<f32>,
    shifts_signed: bool,
    rebuilds_z: bool,
    straightens: bool,
    has_integer_hdr: bool,
}

impl View {
    /// The view that changes no value.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every pixel opaque, which shows the colour under zero alpha.
    #[must_use]
    pub fn with_alpha_dropped(self, drops_alpha: bool) -> Self {
        Self { drops_alpha, ..self }
    }

    /// Multiplies the light by `2^stops`. Floats are taken for linear light, and integers for sRGB.
    #[must_use]
    pub fn with_exposure(self, stops: impl Into<Option<f32>>) -> Self {
        Self { exposure: stops.into(), ..self }
    }

    /// Shows the range of a signed format, -1 to 1, as 0 to 1. Otherwise a picture of integers lacks the negative half.
    #[must_use]
    pub fn with_signed_shifted(self, shifts_signed: bool) -> Self {
        Self { shifts_signed, ..self }
    }

    /// Takes a format of red and green for a normal map, and shows in blue the Z that makes each vector's length 1.
    #[must_use]
    pub fn with_z_rebuilt(self, rebuilds_z: bool) -> Self {
        Self { rebuilds_z, ..self }
    }

    /// Takes the colour for premultiplied by alpha, and shows it straight.
    #[must_use]
    pub fn with_color_straightened(self, straightens: bool) -> Self {
        Self { straightens, ..self }
    }

    /// Takes [`PixelFormat::RGBA16`] for linear light in 4.12 fixed point, so that white is 4096.
    #[must_use]
    pub fn with_integer_hdr(self, has_integer_hdr: bool) -> Self {
        Self { has_integer_hdr, ..self }
    }

    /// Whether signed values are shown as 0 to 1.
    pub fn shifts_signed(self) -> bool {
        self.shifts_signed
    }

    /// Whether a normal map of two channels gets its third.
    pub fn rebuilds_z(self) -> bool {
        self.rebuilds_z
    }

    /// Whether colour is divided by alpha.
    pub fn straightens_color(self) -> bool {
        self.straightens
    }

    /// Whether 16-bit integers are light in 4.12 fixed point.
    pub fn has_integer_hdr(self) -> bool {
        self.has_integer_hdr
    }

    /// This view without the parts that do not apply to `format`.
    #[must_use]
    pub fn for_format(self, format: PixelFormat) -> Self {
        Self {
            shifts_signed: self.shifts_signed && format.signed_channels().contains(&true),
            rebuilds_z: self.rebuilds_z && matches!(format.channel_bits(), [(1..), (1..), 0, _]),
            straightens: self.straightens && format.has_alpha(),
            has_integer_hdr: self.has_integer_hdr && format == PixelFormat::RGBA16,
            ..self
        }
    }

    /// Whether alpha is left out.
    pub fn drops_alpha(self) -> bool {
        self.drops_alpha
    }

    /// The stops by which the light is scaled.
    pub fn exposure(self) -> Option<f32> {
        self.exposure
    }

    /// `surface` as the picture has it. Under an exposure, a picture that `holds_floats` gets linear light,
    /// and any other the sRGB curve.
    pub fn show<'a>(self, surface: Surface<'a>, holds_floats: bool) -> Result<Surface<'a>> {
        let (view, format) = (self.for_format(surface.format()), surface.format());
        let mut surface = if view.straightens { surface.straightened()? } else { surface };
        if view.has_integer_hdr {
            surface = surface.mapped(Precision::Float, |pixel| scale_color(pixel, INTEGER_HDR_GAIN))?;
        } else if view.shifts_signed || view.rebuilds_z {
            let signed = format.signed_channels();
            let stays_signed = signed[0] && !view.shifts_signed;
            let precision = match format.channel_bits().into_iter().max() {
                _ if !view.shifts_signed => format.precision(),
                Some(..=8) => Precision::Eight,
                _ => Precision::Sixteen,
            };
            surface = surface.mapped(precision, |pixel| {
                if view.rebuilds_z {
                    let [x, y] = [0, 1].map(|at| if signed[at] { pixel[at] } else { 2.0 * pixel[at] - 1.0 });
                    let z = (1.0 - x * x - y * y).max(0.0).sqrt();
                    pixel[2] = if stays_signed { z } else { (z + 1.0) / 2.0 };
                }
                (0..4)
                    .filter(|&at| view.shifts_signed && signed[at])
                    .for_each(|at| pixel[at] = (pixel[at] + 1.0) / 2.0);
            })?;
        }
        let surface = if self.drops_alpha { surface.opaque() } else { surface };
        match self.exposure {
            Some(stops) => exposed(&surface, stops, holds_floats),
            None => Ok(surface),
        }
    }

    /// The stored values that `picture` stands for, where it is a painted view of `original`.
    ///
    /// What the view hid stays as in `original`: its alpha, and the light above white in pixels that were not painted.
    /// The result has the picture's size.
    pub fn undo(
        self,
        original: &Surface<'_>,
        picture: &Surface<'_>,
        options: &Options,
    ) -> Result<Surface<'static>> {
        let original = match original.size() == picture.size() {
            true => original.borrowed(),
            false => original.resized(picture.size(), options)?,
        };
        if self.for_format(original.format()).straightens {
            // Painting alpha alone changes the stored colour too, so the paint is judged once it is premultiplied.
            let straight = original.straightened()?;
            let painted = self.with_color_straightened(false).undo(&straight, picture, options)?;
            let (before, after) = (premultiplied(&straight)?, premultiplied(&painted)?);
            return original.painted_where([&before, &after], after.borrowed(), options);
        }
        let shown = self.show(original.borrowed(), holds_floats(picture))?;
        let picture = if self.drops_alpha { picture.borrowed().opaque() } else { picture.borrowed() };
        let values = self.store(picture.borrowed(), original.format())?;
        original.painted_where([&shown, &picture], values, options)
    }

    /// The values in `format` that this view would show as `picture`. Use [`Self::undo`] where there is an original.
    pub fn store<'a>(self, picture: Surface<'a>, format: PixelFormat) -> Result<Surface<'a>> {
        let (view, signed) = (self.for_format(format), format.signed_channels());
        let is_linear = view.has_integer_hdr || format.precision() == Precision::Float && !view.shifts_signed;
        let mut values = match view.exposure {
            Some(stops) => exposed(&picture, -stops, is_linear)?,
            None => picture,
        };
        if view.has_integer_hdr {
            values = values.mapped(Precision::Float, |pixel| scale_color(pixel, 1.0 / INTEGER_HDR_GAIN))?;
        } else if view.shifts_signed || view.rebuilds_z {
            values = values.mapped(Precision::Float, |pixel| {
                (0..4)
                    .filter(|&at| view.shifts_signed && signed[at])
                    .for_each(|at| pixel[at] = 2.0 * pixel[at] - 1.0);
                if format.channel_bits()[2] == 0 {
                    pixel[2] = 0.0;
                }
            })?;
        }
        if view.straightens { premultiplied(&values) } else { Ok(values) }
    }

    /// The parts that only say how a format stands for values. The others change the values themselves.
    pub(crate) fn of_formats_alone(self) -> Self {
        Self { drops_alpha: false, exposure: None, straightens: false, ..self }
    }
}

fn scale_color(pixel: &mut [f32; 4], gain: f32) {
    pixel[..3].iter_mut().for_each(|value| *value *= gain);
}

fn premultiplied(surface: &Surface<'_>) -> Result<Surface<'static>> {
    surface.mapped(surface.format().precision(), |pixel| scale_color(pixel, pixel[3]))
}

fn holds_floats(surface: &Surface<'_>) -> bool {
    surface.format().precision() == Precision::Float
}

fn exposed(surface: &Surface<'_>, stops: f32, to_linear: bool) -> Result<Surface<'static>> {
    let (mut image, gain, from_linear) = (surface.decode::<f32>()?, stops.exp2(), holds_floats(surface));
    let expose = |value: f32| {
        let light = gain * if from_linear { value } else { srgb_to_linear(value) };
        if to_linear { light } else { linear_to_srgb(light) }
    };
    // The curves are slow, and a picture of bytes has only 256 values.
    let of_byte: [_; 256] =
        std::array::from_fn(|byte| (byte as u8).to_f32()).map(|value| (value, expose(value)));
    for value in image.pixels_mut().iter_mut().flat_map(|pixel| &mut pixel[..3]) {
        let (nearest, exposed) = of_byte[usize::from(u8::from_f32(*value))];
        *value = if *value == nearest { exposed } else { expose(*value) };
    }
    Ok(image.into())
}
