//! `texkit replace`.

use std::path::PathBuf;

use texkit_game::{Encoding, Replace, Status};

use crate::args::containers::ContainerArgs;
use crate::args::encoding::EncodingArgs;
use crate::args::reading::{ReadArgs, ViewArgs};
use crate::args::searching::SearchArgs;
use crate::args::selection::SelectionArgs;
use crate::args::writing::{PlaceArgs, VpkArgs, WriteArgs};
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::{Printout, paths_json};
use crate::session::Session;
use crate::text::{counted, shown};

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
    let view = args.view.view(None, args.encoding.normal_map);
    let encoding = Encoding::from(args.encoding.options().with_view(view).with_keep_alpha(args.keep_alpha));
    let job = Replace::new(
        args.search.applied_to(args.read.store([&args.textures], session))?,
        &args.pictures,
        args.vpk.applied_to(args.place.sink(args.write).with_patch(args.patch)),
    )
    .with_encoding(encoding.with_settings(args.containers.settings()))
    .with_selection(args.selection.selection())
    .with_painted_only(args.painted_only);
    let (may_remove, mut unmatched) = (args.pictures.is_dir(), 0);
    let exit = batch::run(job.plan()?, Purpose::Writing, &session.console, |path, report| {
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
        printout
    });
    if unmatched > 0 {
        session.console.summary(&format!("{} matched no texture", counted(unmatched, "picture")));
    }
    Ok(exit)
}
