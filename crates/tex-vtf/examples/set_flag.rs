//! Makes a VTF ignore the texture detail setting, and changes no other byte.
//!
//! `cargo run --example set_flag -- wall.vtf sharp.vtf`

use std::error::Error;
use std::{env, fs};

use tex_vtf::{Flag, Vtf};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output] = &env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: set_flag INPUT OUTPUT".into());
    };
    let mut vtf = Vtf::parse(fs::read(input)?)?;
    vtf.set_flag(Flag::NoLod, true)?;
    Ok(fs::write(output, vtf.as_bytes())?)
}
