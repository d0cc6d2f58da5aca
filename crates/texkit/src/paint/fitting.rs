//! Fitting a picture of a resource pack to the place that a game has for it.

use tex_core::{Alpha, Assumptions, Image, MipFilter, Options, Rect, Result, Size, Surface};

use super::picture::Picture;
use super::pixels::at_size;

/// What is done to a picture before it is applied, from the first field to the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fitting {
    /// The size that it gets. A strip of square frames gets as many frames as this has room for.
    pub size: Size,
    /// The colour that the game has baked in.
    pub tint: Option<Tint>,
    /// The size of an area that it is repeated over, with its own first pixel at the area's.
    pub repeated_over: Option<Size>,
}

/// A factor for red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tint {
    /// For every pixel.
    All([f32; 3]),
    /// For the pixels that alpha marks. The result is opaque, and a picture that is opaque already gets no tint.
    Marked([f32; 3]),
}

impl Fitting {
    /// Scales to `size`, and does nothing else.
    pub fn to(size: Size) -> Self {
        Self { size, tint: None, repeated_over: None }
    }

    /// Whether a picture of size `from` can take the place of one of size `to` without being distorted.
    pub fn suits(from: Size, to: Size) -> bool {
        let has_same_shape = u64::from(from.width()) * u64::from(to.height())
            == u64::from(from.height()) * u64::from(to.width());
        has_same_shape || frames_in(from).is_some() && frames_in(to).is_some_and(|frames| frames > 2)
    }

    /// `picture` as its place needs it.
    pub fn apply(&self, picture: Picture<'static>, options: &Options) -> Result<Picture<'static>> {
        let mut image = picture.frames[0].decode_rgba8()?;
        if let Some(tint) = self.tint {
            tint.apply(&mut image);
        }
        // Cells are small, and a filter that rings would show in them.
        let is_smaller = self.size.width() < image.size().width();
        let options = options.clone().without_new_size().with_alpha(Alpha::Opacity);
        let options = options.with_assumptions(Assumptions::default()).with_mip_filter(if is_smaller {
            MipFilter::Box
        } else {
            MipFilter::Nearest
        });
        let mut image = self.scaled(image.into(), &options)?;
        if let Some(size) = self.repeated_over {
            image = Image::from_fn(size, |x, y| image[(x % self.size.width(), y % self.size.height())])?;
        }
        Ok(Picture { frames: vec![image.into()], levels: Vec::new(), ..picture })
    }

    fn scaled(&self, picture: Surface<'_>, options: &Options) -> Result<Image> {
        let Some((own, wanted)) = frames_in(picture.size()).zip(frames_in(self.size)) else {
            return at_size(picture, self.size, options)?.decode_rgba8();
        };
        let own_side = picture.size().width();
        let side = self.size.width();
        let mut strip = Image::from_fn(self.size, |_, _| [0; 4])?;
        for number in 0..wanted {
            let area = Rect::new(0, number * own / wanted * own_side, Size::new(own_side, own_side));
            let frame = at_size(picture.decode_area::<u8>(area)?.into(), Size::new(side, side), options)?;
            strip.paste(&frame.decode_rgba8()?, 0, number * side)?;
        }
        Ok(strip)
    }
}

/// How many square frames lie one under another in a picture of this size.
fn frames_in(size: Size) -> Option<u32> {
    size.height().is_multiple_of(size.width()).then(|| size.height() / size.width())
}

impl Tint {
    /// The tints that tell apart `cells`, which are one picture with a tint baked into a part of each.
    /// The pictures give only the tints' ratios, so that of the first must be known.
    pub fn baked_into(atlas: &Surface<'_>, cells: &[Rect], first: [f32; 3]) -> Result<Vec<Self>> {
        let images = cells.iter().map(|&area| atlas.decode_area::<u8>(area)).collect::<Result<Vec<_>>>()?;
        let is_tinted =
            |at: &usize| images.iter().any(|image| image.pixels().get(*at) != images[0].pixels().get(*at));
        let tinted: Vec<_> =
            (0..images.first().map_or(0, |image| image.pixels().len())).filter(is_tinted).collect();
        let sum = |image: &Image, channel: usize| {
            tinted
                .iter()
                .filter_map(|&at| image.pixels().get(at))
                .map(|pixel| f32::from(pixel[channel]))
                .sum::<f32>()
                .max(1.0)
        };
        let tint = |image| {
            Self::Marked(
                [0, 1, 2].map(|channel| first[channel] * sum(image, channel) / sum(&images[0], channel)),
            )
        };
        Ok(images.iter().map(tint).collect())
    }

    fn apply(self, image: &mut Image) {
        let (factors, is_marked) = match self {
            Self::All(factors) => (factors, false),
            Self::Marked(_) if image.pixels().iter().all(|pixel| pixel[3] == u8::MAX) => return,
            Self::Marked(factors) => (factors, true),
        };
        for pixel in image.pixels_mut() {
            let share =
                if is_marked { f32::from(std::mem::replace(&mut pixel[3], u8::MAX)) / 255.0 } else { 1.0 };
            for (value, factor) in pixel.iter_mut().zip(factors) {
                *value = (f32::from(*value) * (1.0 + share * (factor - 1.0))).round() as u8;
            }
        }
    }
}
