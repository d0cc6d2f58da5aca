//! `cargo xtask weight`: what a program that only reads textures costs.

mod building;
mod linking;
mod program;
mod reading;

use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    /// Run only this part
    #[arg(value_enum)]
    only: Option<Part>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// The build time, size and speed of a program that decodes a VTF, beside the `vtf` crate
    Building,
    /// That a program that only decodes links no encoder and no compressor
    Linking,
    /// The bytes that are read to describe a texture of 256 MiB
    Reading,
}

pub fn run(args: &Args) -> Result<()> {
    let is_wanted = |part| args.only.is_none_or(|only| only == part);
    if is_wanted(Part::Reading) {
        reading::measure()?;
    }
    if is_wanted(Part::Linking) {
        linking::check()?;
    }
    if is_wanted(Part::Building) {
        building::measure()?;
    }
    Ok(())
}
