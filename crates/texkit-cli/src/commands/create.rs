//! `texkit create`.

use std::path::PathBuf;

use texkit_game::{Arrangement, Create, FileKind};

use crate::args::building::BuildingArgs;
use crate::args::encoding::choices;
use crate::args::values;
use crate::args::writing::WriteArgs;
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// The pictures, in order. An animation gives all its frames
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
    #[command(flatten)]
    pub building: BuildingArgs,
    #[command(flatten)]
    write: WriteArgs,
}

choices!(ArrangementArg for Arrangement {
    /// The layers of an array, or the frames of an animation
    #[value(alias = "frames")]
    Layers,
    /// The faces +X -X +Y -Y +Z -Z; several sixes make an array of cubes
    Cube,
    /// The slices of a volume
    Volume,
    /// The textures of a GXT
    Textures,
});

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let pictures = args.building.read.store(&args.pictures, session);
    let job = Create::new(pictures, args.parts.into(), args.write.sink_at(&args.output))
        .with_kind(args.to)
        .with_encoding(args.building.encoding());
    Ok(batch::run(job.plan()?, Purpose::Writing, &session.console, Printout::of_writing))
}
