//! Between a cube and the pictures that bend it: the panorama and the sphere map.
//!
//! Each new pixel is the mean of four bilinear samples, taken in linear light. Samples reach across the edges of faces
//! and around the panorama, so there is no seam.

use std::f32::consts::{PI, TAU};

use super::axes::{CubeAxes, Direction, Frame, locate, nearest_pixel, pixel_at, place_of};
use crate::resample::Light;
use crate::surface::at_precision;
use crate::{Image, MipFilter, Options, PixelFormat, Result, Sample, Size, Surface, parallel};

/// Pixels that may be averaged.
type Values = Image<f32>;

/// Turns the pixels of one texture into values and back.
struct Projector<'a> {
    format: PixelFormat,
    light: Light,
    options: &'a Options,
}

impl<'a> Projector<'a> {
    fn new(format: PixelFormat, options: &'a Options) -> Self {
        Self { format, light: Light::for_options(format, options.usage, options), options }
    }

    /// The values of `surface`. One that is larger than `most` is made smaller first, or four samples would miss pixels.
    fn values(&self, surface: &Surface<'_>, most: Size) -> Result<Values> {
        let smaller = (surface.size().width() > most.width())
            .then(|| {
                surface.resized(
                    most,
                    &self.options.clone().with_mip_filter(MipFilter::Box).with_fit(Default::default()),
                )
            })
            .transpose()?;
        let surface = smaller.as_ref().unwrap_or(surface);
        let (mut values, mut done) = (Values::zeroed(surface.size(), self.options.limits)?, 0);
        surface.decode_in_bands(|band: &[[f32; 4]]| {
            self.light.enter(band, &mut values.pixels_mut()[done..][..band.len()]);
            done += band.len();
            Ok(())
        })?;
        Ok(values)
    }

    /// A picture of `size`. `sample` gives the value at a place, which runs from -1 to 1 both ways.
    fn render(&self, size: Size, sample: &(dyn Fn([f32; 2]) -> [f32; 4] + Sync)) -> Result<Surface<'static>> {
        at_precision!(self.format.precision(), T => Ok(Surface::from(self.render_as::<T>(size, sample)?).with_limits(self.options.limits)))
    }

    fn render_as<T: Sample>(
        &self,
        size: Size,
        sample: &(dyn Fn([f32; 2]) -> [f32; 4] + Sync),
    ) -> Result<Image<T>> {
        let mut image = Image::zeroed(size, self.options.limits)?;
        parallel::for_each_chunk(
            image.pixels_mut(),
            size.width() as usize,
            |y, out, row: &mut Vec<[f32; 4]>| {
                row.clear();
                row.extend((0..size.width()).map(|x| {
                    let corners = [[-0.25, -0.25], [0.25, -0.25], [-0.25, 0.25], [0.25, 0.25]];
                    let place = |[right, down]: [f32; 2]| {
                        [place_of(x as f32 + right, size.width()), place_of(y as f32 + down, size.height())]
                    };
                    weighted_sum(corners.map(|corner| (0.25, sample(place(corner)))))
                }));
                self.light.leave(row, out);
                Ok(())
            },
        )?;
        Ok(image)
    }
}

fn weighted_sum(terms: [(f32, [f32; 4]); 4]) -> [f32; 4] {
    std::array::from_fn(|channel| terms.iter().map(|(weight, value)| weight * value[channel]).sum())
}

/// Blends the four pixels around (`x`, `y`). `pixel` takes whole numbers, which may lie just outside.
fn bilinear(x: f32, y: f32, pixel: impl Fn(f32, f32) -> [f32; 4]) -> [f32; 4] {
    let (left, top) = (x.floor(), y.floor());
    let (right, down) = (x - left, y - top);
    weighted_sum([
        ((1.0 - right) * (1.0 - down), pixel(left, top)),
        (right * (1.0 - down), pixel(left + 1.0, top)),
        ((1.0 - right) * down, pixel(left, top + 1.0)),
        (right * down, pixel(left + 1.0, top + 1.0)),
    ])
}

/// The values of a cube.
struct Faces {
    values: Vec<Values>,
    frames: [Frame; 6],
}

impl Faces {
    fn new(faces: &[Surface<'_>], axes: CubeAxes, most_side: u32, projector: &Projector<'_>) -> Result<Self> {
        let values = faces.iter().map(|face| projector.values(face, Size::new(most_side, most_side)));
        Ok(Self { values: values.collect::<Result<_>>()?, frames: axes.frames() })
    }

    fn sample(&self, direction: Direction) -> [f32; 4] {
        let ((face, place), side) = (locate(&self.frames, direction), self.values[0].size().width());
        bilinear(pixel_at(place[0], side), pixel_at(place[1], side), |x, y| {
            let place = [x, y].map(|at| place_of(at, side));
            // A pixel past the edge is the one of the next face that lies in its direction.
            let is_inside = place.iter().all(|place| place.abs() < 1.0);
            let (face, place) = if is_inside {
                (face, place)
            } else {
                locate(&self.frames, self.frames[face].direction(place))
            };
            self.values[face][nearest_pixel(place, side)]
        })
    }
}

pub(super) fn faces_of_panorama(
    panorama: &Surface<'_>,
    axes: CubeAxes,
    side: u32,
    options: &Options,
) -> Result<Vec<Surface<'static>>> {
    let projector = Projector::new(panorama.format(), options);
    let values = projector.values(panorama, Size::new(side.saturating_mul(8), side.saturating_mul(4)))?;
    let (width, height) = (values.size().width(), values.size().height());
    let sample = |[right, up, forward]: Direction| {
        let (longitude, latitude) =
            (libm::atan2f(right, forward), libm::atan2f(up, (right * right + forward * forward).sqrt()));
        bilinear(pixel_at(longitude / PI, width), pixel_at(-2.0 * latitude / PI, height), |x, y| {
            values[((x + width as f32) as u32 % width, (y as u32).min(height - 1))]
        })
    };
    let face =
        |frame: Frame| projector.render(Size::new(side, side), &|place| sample(frame.direction(place)));
    axes.frames().into_iter().map(face).collect()
}

pub(super) fn panorama_of_faces(
    faces: &[Surface<'_>],
    axes: CubeAxes,
    options: &Options,
) -> Result<Surface<'static>> {
    let (projector, side) = (Projector::new(faces[0].format(), options), faces[0].size().width());
    let faces = Faces::new(faces, axes, side, &projector)?;
    projector.render(Size::new(side.saturating_mul(4), side.saturating_mul(2)), &|[across, down]| {
        let ((right, forward), (down, level)) = (libm::sincosf(across * PI), libm::sincosf(down * TAU / 4.0));
        faces.sample([right * level, -down, forward * level])
    })
}

/// The six faces of a cube, as a mirror ball shows them to a viewer on its +Z axis. Its corners repeat its rim.
pub fn sphere_map(faces: &[Surface<'_>], options: &Options) -> Result<Surface<'static>> {
    let (projector, size) = (Projector::new(faces[0].format(), options), faces[0].size());
    let faces = Faces::new(faces, CubeAxes::YUp, size.width(), &projector)?;
    projector.render(size, &|[across, down]| {
        let outside = (across * across + down * down).sqrt().max(1.0);
        let (x, y) = (across / outside, -down / outside);
        let z = (1.0 - x * x - y * y).max(0.0).sqrt();
        faces.sample([2.0 * z * x, 2.0 * z * y, 2.0 * z * z - 1.0])
    })
}
