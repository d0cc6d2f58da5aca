//! `texkit preview`.

use std::path::{Path, PathBuf};

use texkit_game::{Finding, Holds, Preview, PreviewSheet};

use crate::args::reading::AlphaArg;
use crate::args::reading::{ReadArgs, ViewArgs};
use crate::args::searching::SearchArgs;
use crate::args::selection::SelectionArgs;
use crate::args::writing::WriteArgs;
use crate::batch::{self, Purpose};
use crate::console::Console;
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;
use crate::terminal;
use crate::text::shown;

#[derive(clap::Args)]
pub struct Args {
    /// A texture or a picture, or a folder or an archive for thumbnails
    #[arg(value_name = "FILE|DIR")]
    file: PathBuf,
    /// Write a labelled contact sheet, and show nothing
    #[arg(short, long, value_name = "SHEET")]
    output: Option<PathBuf>,
    /// With `drop`, show the colour that hides under zero alpha
    #[arg(long, ignore_case = true)]
    alpha: Option<AlphaArg>,
    /// Take every texture for a normal map
    #[arg(long)]
    normal_map: bool,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    selection: SelectionArgs,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let job = Preview::new(
        args.search.applied_to(
            args.read
                .store([&args.file], session)
                .with_stated(args.view.stated(args.alpha, args.normal_map.then_some(Holds::Normal))),
        )?,
    )
    .with_channels(args.view.channels)
    .with_selection(args.selection.selection())
    .with_view(args.view.view(args.alpha, args.normal_map));
    let job = match &args.output {
        Some(path) => job.with_sink(args.write.sink_at(path)),
        None if session.console.json => {
            return Err(Failure::usage("a preview in the terminal is no JSON; write a sheet with -o"));
        }
        None => job.with_width(terminal::columns().clamp(20, 200) - 1),
    };
    Ok(batch::run(job.plan()?, Purpose::Writing, &session.console, |path, report| {
        if let Some(Finding::Sheet(sheet)) = report.finding() {
            show(path, sheet, &session.console);
        }
        Printout::of_writing(path, report)
    }))
}

fn show(path: &Path, sheet: &PreviewSheet, console: &Console) {
    let lines = [format!("{}: {}", shown(path), sheet.shape()), sheet.labels().join(", ")];
    console.lines(&lines.into_iter().filter(|line| !line.is_empty()).collect::<Vec<_>>());
    console.write(terminal::drawn(sheet.image()).as_bytes());
}
