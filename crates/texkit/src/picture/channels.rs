//! Picking the channels that a picture file gets out of RGBA pixels.

use tex_core::Sample;

use super::dispatch::dispatch;

/// The channels of a pixel that a file gets.
#[derive(Clone, Copy)]
pub(super) enum Channels {
    Grey,
    GreyAlpha,
    Rgb,
    Rgba,
}

impl Channels {
    pub fn pick<'a, T: Sample>(self, pixels: &'a [[T; 4]], buffer: &'a mut Vec<T>) -> &'a [T] {
        match self {
            Self::Rgba => return pixels.as_flattened(),
            Self::Rgb => {
                // Whole pixels that overlap by one sample are quicker to copy than three samples each.
                buffer.resize(3 * pixels.len() + 1, T::ONE);
                for (at, pixel) in pixels.iter().enumerate() {
                    buffer[3 * at..][..4].copy_from_slice(pixel);
                }
                buffer.pop();
            }
            Self::GreyAlpha => {
                buffer.resize(2 * pixels.len(), T::ONE);
                for (out, &[grey, .., alpha]) in buffer.as_chunks_mut().0.iter_mut().zip(pixels) {
                    *out = [grey, alpha];
                }
            }
            Self::Grey => {
                buffer.resize(pixels.len(), T::ONE);
                dispatch!(for (out, pixel) in buffer.iter_mut().zip(pixels) {
                    *out = pixel[0];
                });
            }
        }
        buffer
    }
}
