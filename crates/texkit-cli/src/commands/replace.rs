//! `texkit replace`.

use std::path::{Path, PathBuf};

use texkit_game::{Placement, Replace, Report, Status};

use crate::args::containers::ContainerArgs;
use crate::args::encoding::{EncodingArgs, KeepingArgs};
use crate::args::grouping::GroupingArgs;
use crate::args::reading::{ReadArgs, ViewArgs};
use crate::args::searching::SearchArgs;
use crate::args::selection::SelectionArgs;
use crate::args::values;
use crate::args::writing::{PlaceArgs, VpkArgs, WriteArgs};
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;
use crate::text::{counted, shown};

#[derive(clap::Args)]
pub struct Args {
    /// A texture, or the game's folder or archive
    #[arg(value_name = "FILE|DIR")]
    textures: PathBuf,
    /// A picture, the folder that extract wrote, or a Bedrock resource pack. The paint of several folders is merged, and the later wins
    #[arg(required = true, value_name = "PICTURE|PICTURES_DIR")]
    pictures: Vec<PathBuf>,
    #[command(flatten)]
    place: PlaceArgs,
    /// Write a PCK of the changed entries alone, for a game that loads patch packs
    #[arg(long, conflicts_with = "in_place")]
    patch: bool,
    #[command(flatten)]
    vpk: VpkArgs,
    #[command(flatten)]
    keeping: KeepingArgs,
    /// Run again for each picture that is saved, until interrupted
    #[arg(long, conflicts_with_all = ["dry_run", "skip_existing"])]
    watch: bool,
    /// Paint only the picture's rectangle, with its top left corner here
    #[arg(long, value_name = "X,Y", value_parser = values::position)]
    at: Option<(u32, u32)>,
    /// Repeat the rectangle's edge N pixels outwards, as the cells of an atlas need
    #[arg(long, value_name = "N", default_value_t = 0, requires = "at")]
    bleed: u32,
    /// After --resize, have Godot draw the texture at its old size [default]
    #[arg(long)]
    keep_drawn_size: bool,
    /// Apply only what is painted [default]
    #[arg(long)]
    painted_only: bool,
    /// Apply every picture whole, painted or not, to carry art into another game
    #[arg(long, conflicts_with_all = ["painted_only", "original"])]
    all_pictures: bool,
    /// The game that the pictures came from, to learn what was painted where this one has changed
    #[arg(long, value_name = "GAME")]
    original: Option<PathBuf>,
    #[command(flatten)]
    grouping: GroupingArgs,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    encoding: EncodingArgs,
    #[command(flatten)]
    containers: ContainerArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    selection: SelectionArgs,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    if args.grouping.fps.is_some() {
        return Err(Failure::usage("no container stores a frame rate; leave out --fps"));
    }
    let encoding = args.encoding.encoding(args.view, |options| args.keeping.applied_to(options));
    let game = |path| {
        args.search.applied_to(args.read.store([path], session).with_stated(args.encoding.stated(args.view)))
    };
    let sink = args.vpk.applied_to(args.place.sink(args.write).with_patch(args.patch));
    let job = Replace::new(game(&args.textures)?, session.store(&args.pictures), sink)
        .with_encoding(encoding.with_settings(args.containers.settings()))
        .with_alpha_from(args.encoding.alpha_from.clone())
        .with_grouping(args.grouping.grouping())
        .with_selection(args.selection.selection())
        .with_placement(args.at.map(|(left, top)| Placement { left, top, bleed: args.bleed }))
        .with_all_pictures(args.all_pictures)
        .with_original(args.original.as_ref().map(game).transpose()?);

    let takes_folders = args.pictures.iter().any(|path| path.is_dir());
    let mut unmatched = 0;
    let print = |path: &Path, report: &Report| {
        unmatched += usize::from(report.status() == Status::Unmatched);
        print(path, report, args, takes_folders)
    };
    let exit = if args.watch {
        batch::watch(|cancel, listen| job.watch(cancel, listen), &session.console, print)?
    } else {
        batch::run(job.plan()?, Purpose::Writing, &session.console, print)
    };
    if unmatched > 0 {
        session.console.summary(&format!("{} matched no texture", counted(unmatched, "picture")));
    }
    Ok(exit)
}

fn print(path: &Path, report: &Report, args: &Args, takes_folders: bool) -> Printout {
    let mut printout = Printout::of_writing(path, report);
    if report.status() == Status::Unmatched {
        return Printout { tally: "", ..printout };
    }
    if takes_folders || !report.removed().is_empty() {
        printout = printout.with_removals(report, args.write.dry_run, "nothing is painted any more");
    }
    for path in report.restored().iter().filter(|_| !args.write.dry_run) {
        printout
            .notes
            .push(format!("{} is the game's own file again, since nothing is painted any more", shown(path)));
    }
    if !(report.removed().is_empty() && report.restored().is_empty()) {
        printout.tally = "no longer painted";
    }
    if args.watch { printout.with_written_named(report) } else { printout }
}
