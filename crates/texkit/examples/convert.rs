//! Converts any texture to the container that the output's extension names.
//!
//! `cargo run --example convert -- wall.vtf wall.dds`

use std::error::Error;
use std::{env, fs};

use texkit::{Container, Options, TextureFile};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: convert INPUT OUTPUT".into());
    };
    let container =
        output.rsplit('.').next().and_then(Container::from_extension).ok_or("unknown extension")?;

    let converted = TextureFile::parse(fs::read(input)?)?.convert(container, &Options::new())?;
    for warning in converted.warnings() {
        eprintln!("warning: {warning}");
    }
    Ok(fs::write(output, converted.as_bytes())?)
}
