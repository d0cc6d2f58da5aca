//! Generated pictures. They use integers only, so they are the same on every platform.

use tex_codecs::Size;

use super::Pixel;

pub fn from_fn<T>(size: Size, mut pixel: impl FnMut(u32, u32) -> T) -> Vec<T> {
    (0..size.area() as u32).map(|at| pixel(at % size.width(), at / size.width())).collect()
}

/// Random values from 0 to 255 at every `cell` pixels, blended in between.
fn clouds(seed: u32, cell: u32, x: u32, y: u32) -> u32 {
    let corner = |right: u32, down: u32| {
        let position = (x / cell + right) << 12 | (y / cell + down);
        fastrand::Rng::with_seed(u64::from(seed) << 32 | u64::from(position)).u32(0..256)
    };
    let across = |down| corner(0, down) * (cell - x % cell) + corner(1, down) * (x % cell);
    (across(0) * (cell - y % cell) + across(1) * (y % cell)) / (cell * cell)
}

/// Like a photograph: slow colour, finer brightness, and areas with sharp edges. Alpha has
/// clear, soft and solid parts, and the colour goes on under all of them.
pub fn scene(size: Size) -> Vec<Pixel> {
    from_fn(size, |x, y| {
        let area = clouds(0, 19, x, y) / 86;
        let brightness = 2 * clouds(1, 5, x, y) + clouds(2, 1, x, y) / 2;
        let channel =
            |channel: u32| ((6 * clouds(3 + 3 * area + channel, 23, x, y) + brightness) * 2 / 17) as u8;
        [channel(0), channel(1), channel(2), (3 * clouds(20, 17, x, y)).saturating_sub(200).min(255) as u8]
    })
}

pub fn opaque_scene(size: Size) -> Vec<Pixel> {
    scene(size).into_iter().map(|[red, green, blue, _]| [red, green, blue, 255]).collect()
}

/// Every channel of every pixel is random.
pub fn noise(size: Size) -> Vec<Pixel> {
    let mut random = fastrand::Rng::with_seed(7);
    from_fn(size, |_, _| random.u32(..).to_le_bytes())
}

/// One 4x4 block of each colour, side by side.
pub fn swatches(colours: &[Pixel]) -> (Vec<Pixel>, Size) {
    let size = Size::new(4 * colours.len() as u32, 4);
    (from_fn(size, |x, _| colours[x as usize / 4]), size)
}

/// The colour of each block in a picture like those of [`swatches`]. Each must have only one.
#[track_caller]
pub fn colours_of_swatches(pixels: &[Pixel]) -> Vec<Pixel> {
    let colours: Vec<Pixel> = pixels[..pixels.len() / 4].iter().step_by(4).copied().collect();
    assert!(swatches(&colours).0 == pixels, "a block has several colours");
    colours
}

/// Every grey, the corners of the colour cube, and random colours; all opaque.
pub fn greys_and_colors() -> Vec<Pixel> {
    let greys = (0..=255).map(|grey| [grey; 4]);
    let corners = (0..8).map(|corner| [0, 1, 2, 3].map(|channel| 255 * (corner >> channel & 1)));
    let all = greys.chain(corners).chain(noise(Size::new(200, 1)));
    all.map(|[red, green, blue, _]| [red, green, blue, 255]).collect()
}
