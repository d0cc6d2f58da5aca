//! `texkit pack`.

use std::path::PathBuf;

use texkit_game::Pack;

use crate::args::searching::GlobArgs;
use crate::args::writing::{VpkArgs, WriteArgs};
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// The folder whose files become the entries
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The archive to write: a .vpk, .gma or .zip
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also pack hidden files, earlier archives, what addon.json ignores, and what links lead to outside the folder
    #[arg(long)]
    all_files: bool,
    #[command(flatten)]
    vpk: VpkArgs,
    #[command(flatten)]
    globs: GlobArgs,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let files = session.store([&args.folder]).with_filter(args.globs.filter()?);
    let plan = Pack::new(files, args.vpk.applied_to(args.write.sink_at(&args.output)))
        .with_all_files(args.all_files)
        .plan()?;
    Ok(batch::run(plan, Purpose::Writing, &session.console, Printout::of_writing))
}
