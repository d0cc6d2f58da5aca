//! Decodes the third level of a VTF.
//!
//! `cargo run --example read_mip -- wall.vtf`

use std::error::Error;
use std::{env, fs};

use tex_vtf::{Index, Vtf};

fn main() -> Result<(), Box<dyn Error>> {
    let bytes = fs::read(env::args_os().nth(1).ok_or("usage: read_mip FILE")?)?;
    let vtf = Vtf::parse(&bytes)?;
    let image = vtf.surface(Index::default().with_mip(2))?.decode_rgba8()?;
    println!("{}: mip 2 is {}, and starts with {:?}", vtf.format(), image.size(), image[(0, 0)]);
    Ok(())
}
