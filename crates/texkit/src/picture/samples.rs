//! What the readers share for turning a file's samples into a picture.

use image::metadata::Orientation;
use tex_core::{Channel, Numeric, PixelFormat, Result, Size, Surface, Warning, WarningKind};

use super::Kind;

/// Unsigned or floating-point samples, pixel after pixel, with their lowest byte first.
pub(super) struct Samples {
    pub size: Size,
    pub numeric: Numeric,
    pub sample_bytes: usize,
    pub channels: usize,
    pub bytes: Vec<u8>,
}

impl Samples {
    pub fn pixel_bytes(&self) -> usize {
        self.channels * self.sample_bytes
    }

    /// Turns black into white in the first `count` channels, which must be unsigned.
    pub fn invert(&mut self, count: usize) {
        let pixel_bytes = self.pixel_bytes();
        let inverted = count * self.sample_bytes;
        self.bytes
            .chunks_exact_mut(pixel_bytes)
            .flat_map(|pixel| &mut pixel[..inverted])
            .for_each(|byte| *byte = !*byte);
    }

    /// Turns the four inks of CMYK into RGB, with no colour profile. A sample of 0 is full ink.
    pub fn mix_inks(&mut self) {
        let width = self.sample_bytes;
        let mut mixed = Vec::with_capacity(self.bytes.len());
        let value = |sample: &[u8]| sample.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte));
        for pixel in self.bytes.chunks_exact(self.pixel_bytes()) {
            let black = value(&pixel[3 * width..][..width]);
            let white = (1 << (8 * width)) - 1;
            for ink in pixel.chunks_exact(width).take(3) {
                mixed.extend_from_slice(&(value(ink) * black / white).to_le_bytes()[..width]);
            }
            mixed.extend_from_slice(&pixel[4 * width..]);
        }
        (self.bytes, self.channels) = (mixed, self.channels - 1);
    }

    /// Turns indices of one byte, each perhaps followed by alpha, into RGB. An index with no colour is black.
    pub fn look_up(&mut self, colors: &[[u8; 4]]) {
        let pixels = self.bytes.chunks_exact(self.channels).flat_map(|pixel| {
            let [red, green, blue, _] = colors.get(usize::from(pixel[0])).copied().unwrap_or_default();
            [red, green, blue].into_iter().chain(pixel.get(1).copied())
        });
        (self.bytes, self.channels) = (pixels.collect(), self.channels + 2);
    }

    pub fn turn_upright(&mut self, orientation: Orientation) {
        use Orientation::*;
        let (is_transposed, from_right, from_bottom) = match orientation {
            NoTransforms => return,
            FlipHorizontal => (false, true, false),
            Rotate180 => (false, true, true),
            FlipVertical => (false, false, true),
            Rotate90FlipH => (true, false, false),
            Rotate90 => (true, false, true),
            Rotate270FlipH => (true, true, true),
            Rotate270 => (true, true, false),
        };
        let width = self.size.width();
        let height = self.size.height();
        let pixel_bytes = self.pixel_bytes();
        let size = if is_transposed { Size::new(height, width) } else { self.size };
        let mut upright = Vec::with_capacity(self.bytes.len());
        for (x, y) in (0..size.height()).flat_map(|y| (0..size.width()).map(move |x| (x, y))) {
            let (x, y) = if is_transposed { (y, x) } else { (x, y) };
            let x = if from_right { width - 1 - x } else { x };
            let y = if from_bottom { height - 1 - y } else { y };
            let at = (y as usize * width as usize + x as usize) * pixel_bytes;
            upright.extend_from_slice(&self.bytes[at..][..pixel_bytes]);
        }
        (self.size, self.bytes) = (size, upright);
    }

    /// One to four channels are grey, grey with alpha, RGB and RGBA.
    pub fn into_picture(self) -> Result<Surface<'static>> {
        use Channel::{A, B, G, L, R};
        let channels: [&[_]; 4] = [&[L], &[L, A], &[R, G, B], &[R, G, B, A]];
        let format =
            PixelFormat::array(self.numeric, 8 * self.sample_bytes as u8, channels[self.channels - 1]);
        Ok(Surface::new(self.size, format, self.bytes)?.into_picture())
    }
}

/// Whether the alpha of `picture` is not the same everywhere.
pub(super) fn alpha_varies(picture: &Surface<'_>) -> Result<bool> {
    let mut first = None;
    let mut varies = false;
    picture.decode_in_bands(|band: &[[u16; 4]]| {
        let first = *first.get_or_insert(band[0][3]);
        varies |= band.iter().any(|pixel| pixel[3] != first);
        Ok(())
    })?;
    Ok(varies)
}

/// Judges a channel that the file does not call alpha. Texture tools keep alpha there all the same, and other
/// writers fill it with one value.
pub(super) fn with_undeclared_alpha(
    picture: Surface<'static>,
    kind: Kind,
    notes: &mut Vec<Warning>,
) -> Result<Surface<'static>> {
    if !alpha_varies(&picture)? {
        return Ok(picture.opaque());
    }
    let message = format!(
        "the {kind} picture does not say what its extra channel is; it varies, so it is read as alpha"
    );
    notes.push(Warning::of_kind(WarningKind::Quirk, message));
    Ok(picture)
}

/// The warning for `count` channels beyond colour and alpha.
pub(super) fn left_out(count: usize, kind: Kind) -> Option<Warning> {
    let message =
        format!("the {kind} picture's channels beyond colour and alpha are left out, {count} in all");
    (count > 0).then(|| Warning::of_kind(WarningKind::ColorLost, message))
}
