//! `texkit create`.

use std::path::PathBuf;

use texkit_game::{Arrangement, Create, FileKind};

use crate::args::building::BuildingArgs;
use crate::args::choices;
use crate::args::grouping::CubeLayoutArg;
use crate::args::values;
use crate::args::writing::WriteArgs;
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// The pictures in order, or their folder. An animation gives all its frames
    #[arg(required = true, value_name = "PICTURE")]
    pictures: Vec<PathBuf>,
    /// The file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What the pictures become
    #[arg(long = "as", value_name = "PARTS", ignore_case = true)]
    parts: ArrangementArg,
    /// The kind of file to write, as an extension [default: that of -o]
    #[arg(long, value_name = "EXT", value_parser = values::file_kind)]
    to: Option<FileKind>,
    /// Write a cube or a skybox as one picture in this layout
    #[arg(long, ignore_case = true, value_name = "LAYOUT")]
    cube_layout: Option<CubeLayoutArg>,
    #[command(flatten)]
    building: BuildingArgs,
    #[command(flatten)]
    write: WriteArgs,
}

choices!(ArrangementArg for Arrangement {
    /// The layers of an array, or the frames of an animation
    #[value(alias = "frames")]
    Layers,
    /// The faces +X -X +Y -Y +Z -Z, or one panorama, cross or strip; several make an array of cubes
    Cube,
    /// The slices of a volume
    Volume,
    /// The textures of a GXT
    Textures,
    /// Source's six sky textures and their materials, from what a cube takes; -o is their common stem
    Skybox,
    /// A VTF with a particle sheet, or a GXT with a sprite table
    Sheet,
});

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let pictures = args.building.store(&args.pictures, session);
    let job = Create::new(pictures, args.parts.into(), args.write.sink_at(&args.output))
        .with_kind(args.to)
        .with_cube_layout(args.cube_layout.map(Into::into))
        .with_encoding(args.building.encoding())
        .with_alpha_from(args.building.encoding.alpha_from.clone())
        .with_material(args.building.vmt.clone());
    Ok(batch::run(job.plan()?, Purpose::Writing, &session.console, Printout::of_writing))
}
