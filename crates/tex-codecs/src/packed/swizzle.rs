//! Rearranging the channels of a decoded pixel.

use crate::Sample;

/// Where one channel of a rearranged pixel comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Select {
    /// The stored red.
    R,
    /// The stored green.
    G,
    /// The stored blue.
    B,
    /// The stored alpha.
    A,
    /// The constant 0.
    Zero,
    /// The constant 1.
    One,
}

impl Select {
    /// The position of the stored channel in an RGBA pixel, unless this is a constant.
    pub const fn position(self) -> Option<usize> {
        match self {
            Self::Zero | Self::One => None,
            channel => Some(channel as usize),
        }
    }
}

/// The origin of red, green, blue and alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Swizzle([Select; 4]);

impl Swizzle {
    /// Leaves every channel where it is.
    pub const IDENTITY: Self = Self([Select::R, Select::G, Select::B, Select::A]);
    /// Ignores the stored alpha.
    pub const OPAQUE: Self = Self([Select::R, Select::G, Select::B, Select::One]);

    /// Takes red, green, blue and alpha from `selects`, in that order.
    pub const fn new(selects: [Select; 4]) -> Self {
        Self(selects)
    }

    /// The origin of red, green, blue and alpha.
    pub const fn selects(self) -> [Select; 4] {
        self.0
    }

    /// Turns stored pixels into shown ones.
    pub fn apply<T: Sample>(self, pixels: &mut [[T; 4]]) {
        let zero = T::from_f32(0.0);
        for pixel in pixels {
            let [r, g, b, a] = *pixel;
            *pixel = self.0.map(|select| [r, g, b, a, zero, T::ONE][select as usize]);
        }
    }

    /// Turns shown pixels into stored ones. Channels that are not shown become opaque black.
    pub fn invert<T: Sample>(self, pixels: &mut [[T; 4]]) {
        let zero = T::from_f32(0.0);
        let is_grey = self.0[0] == self.0[1] && self.0[1] == self.0[2];
        for pixel in pixels {
            let mut shown = *pixel;
            if is_grey {
                shown[0] = T::from_f32(luma(shown.map(|value| value.to_f32().into())) as f32);
            }
            *pixel = [zero, zero, zero, T::ONE];
            // Backwards, so that the first channel to show a stored one decides it.
            for (select, value) in self.0.into_iter().zip(shown).rev() {
                if let Some(position) = select.position() {
                    pixel[position] = value;
                }
            }
        }
    }
}

/// BT.601 luma, as Valve's tools compute it, in a form that keeps every grey exactly.
pub(super) fn luma([r, g, b, _]: [f64; 4]) -> f64 {
    if r == g && g == b { g } else { g + 0.299 * (r - g) + 0.114 * (b - g) }
}
