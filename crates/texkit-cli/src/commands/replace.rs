//! `texkit replace`.

use std::path::{Path, PathBuf};

use texkit_game::{Replace, Report, Status};

use crate::args::containers::ContainerArgs;
use crate::args::encoding::EncodingArgs;
use crate::args::grouping::GroupingArgs;
use crate::args::reading::{ReadArgs, ViewArgs};
use crate::args::searching::SearchArgs;
use crate::args::selection::SelectionArgs;
use crate::args::values;
use crate::args::writing::{PlaceArgs, VpkArgs, WriteArgs};
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::{Printout, paths_json};
use crate::session::Session;
use crate::text::{counted, shown};
use crate::wildcards;

#[derive(clap::Args)]
pub struct Args {
    /// A texture, or the game's folder or archive
    #[arg(value_name = "FILE|DIR")]
    textures: PathBuf,
    /// A picture, or the folder that extract wrote
    #[arg(value_name = "PICTURE|PICTURES_DIR")]
    pictures: PathBuf,
    #[command(flatten)]
    place: PlaceArgs,
    /// Write a PCK of the changed entries alone, for a game that loads patch packs
    #[arg(long, conflicts_with = "in_place")]
    patch: bool,
    #[command(flatten)]
    vpk: VpkArgs,
    /// Take only the colour from the picture
    #[arg(long)]
    keep_alpha: bool,
    /// Run again for each picture that is saved, until interrupted
    #[arg(long, conflicts_with_all = ["dry_run", "skip_existing"])]
    watch: bool,
    /// Paint only the picture's rectangle, with its top left corner here
    #[arg(long, value_name = "X,Y", value_parser = values::position)]
    at: Option<(u32, u32)>,
    /// Repeat the rectangle's edge N pixels outwards, as the cells of an atlas need
    #[arg(long, value_name = "N", default_value_t = 0, requires = "at")]
    bleed: u32,
    /// Give new pixels the nearest colour that the palette has, and never change the palette
    #[arg(long)]
    keep_palette: bool,
    /// After --resize, have Godot draw the texture at its old size even if it had no custom size
    #[arg(long)]
    keep_drawn_size: bool,
    /// Leave unpainted pictures, even where the texture is not the one that they were extracted from
    #[arg(long)]
    painted_only: bool,
    /// Taken to match extract. Pictures with the names of Godot's sources are found without it too
    #[arg(long)]
    godot_names: bool,
    /// Taken to match extract. Pictures at the paths of Godot's sources are found without it too
    #[arg(long)]
    godot_paths: bool,
    /// Taken to match extract. Pictures named like a.vtf.png are found without it too
    #[arg(long)]
    keep_extension: bool,
    #[command(flatten)]
    grouping: GroupingArgs,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    pub encoding: EncodingArgs,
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
    let encoding = args.encoding.encoding(args.view, |options| {
        options.with_keep_alpha(args.keep_alpha).with_keep_palette(args.keep_palette)
    });
    let Ok([pictures]) = <[PathBuf; 1]>::try_from(wildcards::expanded(&args.pictures)) else {
        return Err(Failure::usage("the pattern matches several pictures; name one, or their folder"));
    };
    let job = Replace::new(
        args.search.applied_to(args.read.store([&args.textures], session))?,
        &pictures,
        args.vpk.applied_to(args.place.sink(args.write).with_patch(args.patch)),
    )
    .with_encoding(encoding.with_settings(args.containers.settings()))
    .with_grouping(args.grouping.grouping())
    .with_selection(args.selection.selection())
    .with_drawn_size_kept(args.keep_drawn_size)
    .with_bleed(args.bleed)
    .with_painted_only(args.painted_only);
    let job = args.at.into_iter().fold(job, |job, (left, top)| job.with_placement(left, top));
    let (may_remove, mut unmatched) = (pictures.is_dir(), 0);
    let print = |path: &Path, report: &Report| {
        let mut printout = Printout::of_writing(path, report);
        if report.status() == Status::Unmatched {
            (unmatched, printout.tally) = (unmatched + 1, "");
        } else if may_remove || !report.removed().is_empty() {
            printout.set("removed", paths_json(report.removed()));
        }
        for path in report.removed() {
            match args.write.dry_run {
                true => printout.lines.push(format!("would remove {}", shown(path))),
                false => {
                    printout.notes.push(format!("removed {}, since nothing is painted any more", shown(path)))
                }
            }
            printout.tally = "no longer painted";
        }
        printout.lines.extend(
            report.outputs().iter().filter(|_| args.watch).map(|path| format!("wrote {}", shown(path))),
        );
        printout
    };
    let exit = match args.watch {
        true => batch::watch(job, &session.console, print)?,
        false => batch::run(job.plan()?, Purpose::Writing, &session.console, print),
    };
    if unmatched > 0 {
        session.console.summary(&format!("{} matched no texture", counted(unmatched, "picture")));
    }
    Ok(exit)
}
