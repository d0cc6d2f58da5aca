//! One field of a packed pixel, and the number that its bits stand for.

use half::f16;

/// What the bits of a field mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Numeric {
    /// An unsigned integer scaled to span 0 to 1.
    Unorm,
    /// A two's complement integer scaled to span -1 to 1.
    Snorm,
    /// A plain unsigned integer.
    Uint,
    /// A plain two's complement integer.
    Sint,
    /// An IEEE float of 16 or 32 bits, or one without its sign bit, of 10, 11 or 31 bits.
    Float,
    /// A nine-bit mantissa `m` that means `m * 2^(e - 24)`, with `e` in the pixel's top five bits.
    SharedExponent,
}

/// The position, width and meaning of a run of bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub(super) shift: u8,
    pub(super) bits: u8,
    pub(super) numeric: Numeric,
}

impl Field {
    /// The position of the lowest bit.
    pub const fn shift(self) -> u32 {
        self.shift as u32
    }

    /// The number of bits.
    pub const fn bits(self) -> u32 {
        self.bits as u32
    }

    /// What the bits mean.
    pub const fn numeric(self) -> Numeric {
        self.numeric
    }

    /// The field's bits, all set, moved to the bottom.
    pub(super) const fn max(self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }

    /// The number that `raw` stands for. A shared exponent is the caller's to apply.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn value(self, raw: u32) -> f64 {
        let signed = (raw << (32 - self.bits)).cast_signed() >> (32 - self.bits);
        match self.numeric {
            Numeric::Unorm => f64::from(raw) / f64::from(self.max()),
            Numeric::Snorm => (f64::from(signed) / f64::from(self.max() / 2)).max(-1.0),
            Numeric::Uint | Numeric::SharedExponent => raw.into(),
            Numeric::Sint => signed.into(),
            Numeric::Float if self.bits > 16 => f32::from_bits(raw).into(),
            // A short float is a half without its sign and its last mantissa bits.
            Numeric::Float => f16::from_bits((raw << 15_u8.saturating_sub(self.bits)) as u16).to_f64(),
        }
    }

    /// The bits that come nearest to `value`.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn raw(self, value: f64) -> u32 {
        let (max, half_max) = (f64::from(self.max()), f64::from(self.max() / 2));
        let bits = match self.numeric {
            Numeric::Unorm => nearest(value * max, 0.0, max),
            Numeric::Snorm => nearest(value * half_max, -half_max, half_max),
            Numeric::Uint | Numeric::SharedExponent => nearest(value, 0.0, max),
            Numeric::Sint => nearest(value, -half_max - 1.0, half_max),
            Numeric::Float => float_bits(value as f32, self.bits()),
        };
        bits & self.max()
    }
}

/// The two's complement integer from `low` to `high` that is nearest to `value`; 0 for NaN.
#[cfg_attr(optimized, inline(always))]
pub(super) fn nearest(value: f64, low: f64, high: f64) -> u32 {
    // Adding 1.5 * 2^52 leaves the rounded integer in the mantissa. Unlike `as`, this vectorises.
    const SHIFT: f64 = 6_755_399_441_055_744.0;
    if value.is_nan() { 0 } else { (value.clamp(low, high) + SHIFT).to_bits() as u32 }
}

#[cfg_attr(optimized, inline(always))]
fn float_bits(value: f32, bits: u32) -> u32 {
    match bits {
        32 => value.to_bits(),
        31 => value.max(0.0).abs().to_bits(),
        16 if value.is_finite() => f16::from_f32(value.clamp(-HALF_MAX, HALF_MAX)).to_bits().into(),
        16 => f16::from_f32(value).to_bits().into(),
        _ => short_float(value, bits - 5),
    }
}

/// The largest finite half. Larger values are held here, since infinity would poison a filter.
const HALF_MAX: f32 = 65504.0;

/// An unsigned float with five exponent bits, rounded to nearest.
fn short_float(value: f32, mantissa_bits: u32) -> u32 {
    // Scaling by 2^-112 turns the bias of 127 into 15, and makes subnormals come out right.
    let rebiased = (value.max(0.0).abs() * f32::from_bits(15 << 23)).to_bits();
    let dropped = 23 - mantissa_bits;
    let largest_finite = (31 << mantissa_bits) - 1;
    ((rebiased + (1 << (dropped - 1))) >> dropped).min(largest_finite)
}
