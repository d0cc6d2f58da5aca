//! Showing a texture as a picture, and taking the paint on that picture back.

use crate::resample::{linear_to_srgb, srgb_to_linear};
use crate::{Options, Precision, Result, Surface};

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
        let shown = self.show(original.borrowed(), holds_floats(picture))?;
        let picture = if self.drops_alpha { picture.borrowed().opaque() } else { picture.borrowed() };
        let values = match self.exposure {
            Some(stops) => exposed(&picture, -stops, holds_floats(&original))?,
            None => picture.borrowed(),
        };
        original.painted_where([&shown, &picture], values, options)
    }
}

fn holds_floats(surface: &Surface<'_>) -> bool {
    surface.format().precision() == Precision::Float
}

fn exposed(surface: &Surface<'_>, stops: f32, to_linear: bool) -> Result<Surface<'static>> {
    let (mut image, gain, from_linear) = (surface.decode::<f32>()?, stops.exp2(), holds_floats(surface));
    for value in image.pixels_mut().iter_mut().flat_map(|pixel| &mut pixel[..3]) {
        let light = gain * if from_linear { *value } else { srgb_to_linear(*value) };
        *value = if to_linear { light } else { linear_to_srgb(light) };
    }
    Ok(image.into())
}
