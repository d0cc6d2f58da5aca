//! The two summaries of the picture that a file carries: its reflectivity and its thumbnail.

use std::sync::LazyLock;

use tex_core::{Alpha, Layout, MipFilter, Options, Result, Shape, Size, Surface, Usage};

use crate::format;

/// The unit of [`LIGHT`]. Whole numbers add up alike in any order.
const FULL_LIGHT: f64 = (1_u32 << 31) as f64;

/// The pixels that a thread sums at a time.
const STRIPE_PIXELS: usize = 1 << 17;

/// Valve takes a plain power of 2.2 for the light of a byte, not the sRGB curve.
static LIGHT: LazyLock<[u32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|byte| (libm::pow(byte as f64 / 255.0, 2.2) * FULL_LIGHT).round() as u32)
});

/// The mean light of `base`, with alpha ignored.
pub(crate) fn reflectivity(base: &[Surface<'_>]) -> Result<[f32; 3]> {
    let (mut sums, mut pixels, light) = ([0_u128; 3], 0, &*LIGHT);
    for surface in base {
        let sum_of_band = |band: &[[u8; 4]], _, _: &mut ()| {
            let add = |sum: [u64; 3], pixel: &[u8; 4]| {
                [0, 1, 2].map(|at| sum[at] + u64::from(light[usize::from(pixel[at])]))
            };
            Ok(band.iter().fold([0; 3], add))
        };
        surface.map_bands(STRIPE_PIXELS, sum_of_band, |band| {
            sums.iter_mut().zip(band).for_each(|(sum, band)| *sum += u128::from(band));
            Ok(())
        })?;
        pixels += surface.size().area();
    }
    Ok(sums.map(|sum| (sum as f64 / FULL_LIGHT / pixels as f64) as f32))
}

/// The first level with no side above 16, whether or not it is stored.
fn thumbnail_level(size: Size) -> u32 {
    (0..).find(|&mip| size.at_mip(mip).width().max(size.at_mip(mip).height()) <= 16).unwrap_or(0)
}

/// The stored level that a thumbnail is made from.
pub(crate) fn thumbnail_source(shape: Shape) -> u32 {
    thumbnail_level(shape.size()).min(shape.mips() - 1)
}

/// The DXT1 thumbnail for a texture of `size`, from its level [`thumbnail_source`].
pub(crate) fn thumbnail(size: Size, source: &Surface<'_>) -> Result<Surface<'static>> {
    let (size, options) =
        (size.at_mip(thumbnail_level(size)), Options::new().with_mip_filter(MipFilter::Box));
    source.resized(size, &options)?.opaque().transcode(
        format::DXT1.pixel_format(),
        Layout::new(size),
        None,
        &options,
    )
}

/// The seventh face of an older cube, in the format of the six that `face` gives.
pub(crate) fn sphere_map<'a>(
    usage: Usage,
    face: impl Fn(u32) -> Result<Surface<'a>>,
) -> Result<Surface<'static>> {
    let faces = (0..6).map(face).collect::<Result<Vec<_>>>()?;
    // An environment map's alpha is a scale for its light, and no opacity.
    let options = Options::new().with_usage(usage).with_alpha(Alpha::Mask);
    let map = tex_core::backend::sphere_map(&faces, &options)?;
    map.transcode(faces[0].format(), faces[0].layout(), None, &options)
}
