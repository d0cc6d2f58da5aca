//! `texkit unpack`.

use std::path::PathBuf;

use texkit_game::Unpack;

use crate::args::searching::GlobArgs;
use crate::args::writing::WriteArgs;
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;
use crate::text::shown;

#[derive(clap::Args)]
pub struct Args {
    /// Archives, or folders or entries in them
    #[arg(required = true, value_name = "ARCHIVE")]
    archives: Vec<PathBuf>,
    /// The folder to write into. A listing with --dry-run needs none
    #[arg(short, long, value_name = "DIR", required_unless_present = "dry_run")]
    output: Option<PathBuf>,
    #[command(flatten)]
    globs: GlobArgs,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let sink = args
        .output
        .as_deref()
        .map_or_else(|| texkit_game::Sink::in_memory().with_dry_run(true), |path| args.write.sink_at(path));
    let plan = Unpack::new(session.store(&args.archives).with_filter(args.globs.filter()?), sink).plan()?;
    let purpose = if args.write.dry_run { Purpose::Reporting } else { Purpose::Writing };
    Ok(batch::run(plan, purpose, &session.console, |path, report| {
        let mut printout = Printout::of_writing(path, report);
        let bytes = report.input_bytes().unwrap_or_default();
        printout.set("bytes", bytes);
        if args.output.is_none() {
            printout.lines =
                report.outputs().iter().map(|entry| format!("{bytes:>12}  {}", shown(entry))).collect();
            printout.tally = "listed";
        }
        printout
    }))
}
