//! Paints the first cell of a terrain atlas. The mips follow, and the other cells keep their bytes.
//!
//! `cargo run --example patch_atlas -- atlas.3dst patched.3dst`

use std::error::Error;
use std::{env, fs};

use tex_3dst::{Image, Index, Options, Size, ThreeDst};

/// A 16x16 sprite with a border of two texels.
const CELL: Size = Size::new(20, 20);

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output] = &env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: patch_atlas INPUT OUTPUT".into());
    };
    let mut atlas = ThreeDst::parse(fs::read(input)?)?;

    let mut picture = atlas.surface(Index::default())?.decode_rgba8()?;
    picture.paste(&Image::from_fn(CELL, |_, _| [255, 0, 255, 255])?, 0, 0)?;
    atlas.replace(Index::default(), picture, &Options::new())?;
    Ok(fs::write(output, atlas.as_bytes())?)
}
