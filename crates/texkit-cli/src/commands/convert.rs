//! `texkit convert`.

use std::path::PathBuf;

use texkit_game::{Convert, FileKind};

use crate::args::building::BuildingArgs;
use crate::args::grouping::GroupingArgs;
use crate::args::png::PngArgs;
use crate::args::searching::SearchArgs;
use crate::args::selection::SelectionArgs;
use crate::args::values;
use crate::args::writing::{PlaceArgs, WriteArgs};
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// Textures, pictures, or folders or archives to search
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    place: PlaceArgs,
    /// The kind of file to write, as an extension [default: that of -o]
    #[arg(long, value_name = "EXT", value_parser = values::file_kind, conflicts_with = "in_place")]
    to: Option<FileKind>,
    /// In a folder, name the outputs a.vtf.png and not a.png
    #[arg(long)]
    keep_extension: bool,
    #[command(flatten)]
    grouping: GroupingArgs,
    #[command(flatten)]
    png: PngArgs,
    #[command(flatten)]
    building: BuildingArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    selection: SelectionArgs,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let job = Convert::new(
        args.search.applied_to(args.building.store(&args.paths, session))?,
        args.place.sink(args.write),
    )
    .with_kind(args.to)
    .with_encoding(args.building.encoding())
    .with_alpha_from(args.building.encoding.alpha_from.clone())
    .with_material(args.building.vmt.clone())
    .with_grouping(args.grouping.grouping())
    .with_selection(args.selection.selection())
    .with_png_compression(args.png.compression())
    .with_extension_kept(args.keep_extension);
    Ok(batch::run(job.plan()?, Purpose::Writing, &session.console, Printout::of_writing))
}
