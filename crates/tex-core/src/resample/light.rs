//! Moving pixels into the space in which they may be averaged, and back.

use std::sync::LazyLock;

use crate::{Alpha, Content, PixelFormat, Precision, Sample, Usage};

/// The weight of a fully transparent pixel. Any visible neighbour outweighs it, but where all
/// are transparent their colour is averaged and not lost.
const HIDDEN_WEIGHT: f32 = 1.0 / (1 << 30) as f32;

/// The sRGB curve of IEC 61966-2-1.
pub fn srgb_to_linear(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { libm::powf((value + 0.055) / 1.055, 2.4) }
}

/// The inverse of [`srgb_to_linear`].
pub fn linear_to_srgb(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * libm::powf(light, 1.0 / 2.4) - 0.055 }
}

static LIGHT_OF_BYTE: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| srgb_to_linear(byte as f32 / 255.0)));
static VALUE_OF_BYTE: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| byte as f32 / 255.0));

/// The nearest sRGB byte for each 16-bit amount of light.
static BYTE_OF_LIGHT: LazyLock<Box<[u8; 1 << 16]>> = LazyLock::new(|| {
    let mut table = Box::new([u8::MAX; 1 << 16]);
    let mut start = 0;
    for byte in 0..u8::MAX {
        let end = (srgb_to_linear((f32::from(byte) + 0.5) / 255.0) * 65535.0).ceil() as usize;
        table[start..end].fill(byte);
        start = end;
    }
    table
});

/// Whether alpha can be an opacity that hides the other channels. Beside normals or data it is one more number.
pub(super) fn can_be_weighted(format: PixelFormat, usage: Usage) -> bool {
    usage.is_color() && format.has_alpha() && !format.is_signed()
}

/// The vectors that a normal map stores.
#[derive(Clone, Copy, PartialEq)]
enum Normals {
    None,
    /// Components from -1 to 1, stored as 0 to 1.
    Biased,
    Signed,
}

/// What the values of a picture mean to a filter.
#[derive(Clone, Copy)]
pub(crate) struct Light {
    pub srgb: bool,
    pub weighted: bool,
    normals: Normals,
    /// A normal map of two channels leaves the third to the shader, so it must be worked out here too.
    derives_z: bool,
    lowest: f32,
    highest: f32,
}

impl Light {
    /// For a texture in `format` with this `usage`, under what `options` state and assume.
    pub fn for_options(format: PixelFormat, usage: Usage, options: &crate::Options) -> Self {
        // Premultiplied colour already carries its weight.
        let is_mask = usage.is_premultiplied() || options.assumptions.is_alpha_mask;
        Self::new(
            format,
            options.assumptions.for_filters(usage),
            if is_mask { Alpha::Mask } else { options.alpha },
        )
    }

    pub fn new(format: PixelFormat, usage: Usage, alpha: Alpha) -> Self {
        let normals = match usage.content() {
            Some(Content::NormalMap) if format.is_grey() || format.channel_bits()[1] == 0 => Normals::None,
            Some(Content::NormalMap) if format.is_signed() => Normals::Signed,
            Some(Content::NormalMap) => Normals::Biased,
            _ => Normals::None,
        };
        let unbounded = format.precision() == Precision::Float;
        Self {
            srgb: usage.is_srgb(format),
            weighted: alpha == Alpha::Opacity && can_be_weighted(format, usage),
            normals,
            derives_z: normals != Normals::None && format.channel_bits()[2] == 0,
            lowest: if unbounded { f32::MIN } else { 0.0 },
            highest: if unbounded { f32::MAX } else { 1.0 },
        }
    }

    /// Fills `out` with values that may be averaged.
    pub fn enter<T: Sample>(&self, pixels: &[[T; 4]], out: &mut [[f32; 4]]) {
        if size_of::<T>() == 1 {
            let (color, plain) = (if self.srgb { &*LIGHT_OF_BYTE } else { &*VALUE_OF_BYTE }, &*VALUE_OF_BYTE);
            for (out, pixel) in out.iter_mut().zip(bytemuck::cast_slice::<_, [u8; 4]>(pixels)) {
                let [r, g, b, a] = pixel.map(usize::from);
                *out = [color[r], color[g], color[b], plain[a]];
            }
        } else {
            // One NaN or infinity would otherwise spread to every smaller level.
            let finite =
                |value: T| if value.to_f32().is_nan() { 0.0 } else { value.to_f32().clamp(-1e30, 1e30) };
            for (out, pixel) in out.iter_mut().zip(pixels) {
                *out = pixel.map(finite);
                if self.srgb {
                    out[..3].iter_mut().for_each(|value| *value = srgb_to_linear(*value));
                }
            }
        }
        if self.derives_z {
            for pixel in &mut *out {
                let [x, y] = [pixel[0], pixel[1]].map(|value| self.component(value));
                pixel[2] = self.stored((1.0 - x * x - y * y).max(0.0).sqrt());
            }
        }
        if self.weighted {
            for pixel in out {
                let weight = if pixel[3] > HIDDEN_WEIGHT { pixel[3] } else { HIDDEN_WEIGHT };
                *pixel = [pixel[0] * weight, pixel[1] * weight, pixel[2] * weight, weight];
            }
        }
    }

    /// Turns averaged values back into pixels.
    pub fn leave<T: Sample>(&self, values: &mut [[f32; 4]], out: &mut [[T; 4]]) {
        if self.weighted {
            for pixel in &mut *values {
                let [r, g, b, weight] = *pixel;
                *pixel = [
                    r / weight,
                    g / weight,
                    b / weight,
                    if weight > 2.0 * HIDDEN_WEIGHT { weight } else { 0.0 },
                ];
            }
        }
        if self.normals != Normals::None {
            values.iter_mut().for_each(|pixel| self.renormalize(pixel));
        }
        if self.srgb && size_of::<T>() == 1 {
            let table = &**BYTE_OF_LIGHT;
            for (out, pixel) in bytemuck::cast_slice_mut::<_, [u8; 4]>(out).iter_mut().zip(values) {
                let [r, g, b, _] = pixel.map(|light| usize::from(u16::from_f32(light)));
                *out = [table[r], table[g], table[b], u8::from_f32(pixel[3])];
            }
            return;
        }
        for (out, pixel) in out.iter_mut().zip(values) {
            if self.srgb {
                pixel[..3].iter_mut().for_each(|value| *value = linear_to_srgb(*value));
            }
            *out = pixel.map(|value| T::from_f32(value.clamp(self.lowest, self.highest)));
        }
    }

    fn renormalize(&self, pixel: &mut [f32; 4]) {
        let vector = [pixel[0], pixel[1], pixel[2]].map(|value| self.component(value));
        let length = vector.iter().map(|component| component * component).sum::<f32>().sqrt();
        // Opposed normals cancel out, and rounding alone would then pick the direction.
        let unit = if length > 0.01 { vector.map(|component| component / length) } else { [0.0, 0.0, 1.0] };
        pixel[..3].copy_from_slice(&unit.map(|component| self.stored(component)));
        if self.derives_z {
            pixel[2] = 0.0;
        }
    }

    fn component(&self, stored: f32) -> f32 {
        if self.normals == Normals::Signed { stored } else { stored * 2.0 - 1.0 }
    }

    fn stored(&self, component: f32) -> f32 {
        if self.normals == Normals::Signed { component } else { component * 0.5 + 0.5 }
    }
}
