//! Builds a cube map with a gradient of another colour on each face.
//!
//! `cargo run --example build_cube -- sky.vtf`

use std::error::Error;
use std::{env, fs};

use tex_vtf::{Builder, Image, Options, Size, Texture};

fn main() -> Result<(), Box<dyn Error>> {
    let output = env::args_os().nth(1).ok_or("usage: build_cube OUTPUT")?;
    // The order is +X, -X, +Y, -Y, +Z, -Z.
    let faces =
        (0..6_u8).map(|face| Image::from_fn(Size::new(64, 64), |_, y| [face * 50, y as u8 * 4, 200, 255]));
    let cube = Texture::cube(faces.collect::<Result<Vec<_>, _>>()?)?;

    let vtf = Builder::new().build(cube, &Options::new())?;
    println!("{}, {}", vtf.shape(), vtf.format());
    Ok(fs::write(output, vtf.as_bytes())?)
}
