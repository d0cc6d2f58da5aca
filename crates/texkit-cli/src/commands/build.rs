//! `texkit build`.

use std::path::{Path, PathBuf};

use texkit::{Container, Options};
use texkit_game::{Build, Report};

use crate::args::choices;
use crate::args::encoding::EffortArgs;
use crate::args::reading::BaseArgs;
use crate::args::searching::GlobArgs;
use crate::args::writing::{VpkArgs, WriteArgs};
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;

choices!(EngineArg for Container {
    /// Source, with materials
    Vtf,
    /// Godot 3, with .import files
    Stex,
    /// Godot 4, with .import files
    Ctex,
});

#[derive(clap::Args)]
pub struct Args {
    /// The folder of pictures
    art: PathBuf,
    /// The folder to write, or a .vpk, .gma, .zip or .pck
    #[arg(short, long, value_name = "MOD")]
    output: PathBuf,
    /// The kind of texture, and so the engine
    #[arg(long, ignore_case = true, value_name = "EXT", default_value = "vtf")]
    to: EngineArg,
    /// Run again for each picture that is saved, until interrupted
    #[arg(long, conflicts_with_all = ["dry_run", "skip_existing"])]
    watch: bool,
    /// The pixel format of every texture [default: that of its role]
    #[arg(short, long, value_name = "NAME")]
    format: Option<String>,
    #[command(flatten)]
    effort: EffortArgs,
    /// Make the longer side at most N, and never enlarge
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_size: Option<u32>,
    #[command(flatten)]
    vpk: VpkArgs,
    #[command(flatten)]
    bases: BaseArgs,
    #[command(flatten)]
    globs: GlobArgs,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let art = args.bases.applied_to(session.store([&args.art])).with_filter(args.globs.filter()?);
    let options = args.effort.options().with_max_size(args.max_size);
    let job = Build::new(art, args.vpk.applied_to(args.write.sink_at(&args.output)))
        .with_container(args.to.into())
        .with_encoding(args.format.iter().fold(options, Options::with_format_name));
    let print = |path: &Path, report: &Report| {
        let printout =
            Printout::of_writing(path, report).with_removals(report, args.write.dry_run, "its art is gone");
        let printout =
            if report.removed().is_empty() { printout } else { Printout { tally: "removed", ..printout } };
        if args.watch { printout.with_written_named(report) } else { printout }
    };
    if args.watch {
        batch::watch(|cancel, listen| job.watch(cancel, listen), &session.console, print)
    } else {
        Ok(batch::run(job.plan()?, Purpose::Writing, &session.console, print))
    }
}
