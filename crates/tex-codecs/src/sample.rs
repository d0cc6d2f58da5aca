//! The three channel types, and every conversion between them.

use std::fmt::Debug;

/// The type of one channel of a decoded pixel: `u8`, `u16` or `f32`.
///
/// Integers span 0 to 1. Converting to them rounds to nearest, clamps, and reads NaN as 0.
pub trait Sample: sealed::Sealed + Copy + Debug + PartialEq + Send + Sync {
    /// The value that means 1: full intensity, or opaque.
    const ONE: Self;

    /// The nearest value to `value`.
    fn from_f32(value: f32) -> Self;

    /// This value as a float.
    fn to_f32(self) -> f32;

    /// This value in another channel type.
    #[cfg_attr(optimized, inline(always))]
    fn convert<T: Sample>(self) -> T {
        // Exact between the integer types too: no 16-bit value falls halfway between 8-bit ones.
        T::from_f32(self.to_f32())
    }
}

mod sealed {
    pub trait Sealed: bytemuck::Pod {}
    impl Sealed for u8 {}
    impl Sealed for u16 {}
    impl Sealed for f32 {}
}

/// Rounds `value * max` to an integer from 0 to `max`, which must be below 2^22.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn quantize(value: f32, max: f32) -> u32 {
    // Adding 2^23 leaves the rounded integer in the mantissa. Unlike `as`, this vectorises.
    const SHIFT: f32 = 8_388_608.0;
    let above_zero = if value > 0.0 { value } else { 0.0 };
    let clamped = if above_zero < 1.0 { above_zero } else { 1.0 };
    (clamped * max + SHIFT).to_bits() & 0x3F_FFFF
}

macro_rules! unsigned_sample {
    ($type:ty) => {
        impl Sample for $type {
            const ONE: Self = Self::MAX;

            #[cfg_attr(optimized, inline(always))]
            fn from_f32(value: f32) -> Self {
                quantize(value, f32::from(Self::MAX)) as Self
            }

            #[cfg_attr(optimized, inline(always))]
            fn to_f32(self) -> f32 {
                f32::from(self) / f32::from(Self::MAX)
            }
        }
    };
}

unsigned_sample!(u8);
unsigned_sample!(u16);

impl Sample for f32 {
    const ONE: Self = 1.0;

    #[cfg_attr(optimized, inline(always))]
    fn from_f32(value: f32) -> Self {
        value
    }

    #[cfg_attr(optimized, inline(always))]
    fn to_f32(self) -> f32 {
        self
    }
}

/// `pixels` as pixels of `U`, if that is the type that they have. The three types differ in size.
pub(crate) fn same_type<T: Sample, U: Sample>(pixels: &[[T; 4]]) -> Option<&[[U; 4]]> {
    (size_of::<T>() == size_of::<U>()).then(|| bytemuck::cast_slice(pixels))
}

/// The mutable form of [`same_type`].
pub(crate) fn same_type_mut<T: Sample, U: Sample>(pixels: &mut [[T; 4]]) -> Option<&mut [[U; 4]]> {
    (size_of::<T>() == size_of::<U>()).then(|| bytemuck::cast_slice_mut(pixels))
}

pub(crate) fn convert_pixels<T: Sample, U: Sample>(from: &[[T; 4]], to: &mut [[U; 4]]) {
    for (to, from) in to.as_flattened_mut().iter_mut().zip(from.as_flattened()) {
        *to = from.convert();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integer_conversions_are_exact() {
        for value in 0..=u8::MAX {
            assert_eq!(value.convert::<u16>(), u16::from(value) * 257);
        }
        for value in 0..=u16::MAX {
            assert_eq!(u32::from(value.convert::<u8>()), (u32::from(value) + 128) / 257);
            assert_eq!(value.convert::<u16>(), value);
        }
    }

    #[test]
    fn floats_are_clamped_and_nan_is_zero() {
        let narrowed = [-1.0, f32::NAN, 2.0, f32::INFINITY].map(u8::from_f32);
        assert_eq!(narrowed, [0, 0, 255, 255]);
    }
}
