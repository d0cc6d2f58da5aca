//! `texkit compare`.

use std::path::{Path, PathBuf};

use serde_json::Value;
use texkit_game::{Compare, Finding, Report, Status};

use crate::args::reading::AlphaArg;
use crate::args::reading::{ReadArgs, ViewArgs};
use crate::args::searching::SearchArgs;
use crate::args::selection::SelectionArgs;
use crate::args::values;
use crate::args::writing::WriteArgs;
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::{Printout, path_json};
use crate::session::Session;
use crate::text::shown;

#[derive(clap::Args)]
pub struct Args {
    /// A texture or a picture, or a folder or an archive
    a: PathBuf,
    /// What to compare it with
    b: PathBuf,
    /// Write a picture of where they differ most; for folders, a folder of such pictures
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The largest difference, from 0 to 255, that still counts as equal
    #[arg(long, value_name = "N", default_value_t = 0.0, value_parser = values::finite)]
    tolerance: f32,
    /// Compare every level that both have, not only the base
    #[arg(long)]
    all_mips: bool,
    /// With `drop`, compare only colour
    #[arg(long, ignore_case = true)]
    alpha: Option<AlphaArg>,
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
    let store = |path| args.search.applied_to(args.read.store([path], session));
    let job = Compare::new(store(&args.a)?, store(&args.b)?)
        .with_sink(args.output.as_deref().map(|path| args.write.sink_at(path)))
        .with_selection(args.selection.selection())
        .with_view(ViewArgs::default().view(args.alpha, false))
        .with_tolerance(args.tolerance)
        .with_all_mips(args.all_mips);
    let plan = job.plan()?;
    let print = if plan.is_batch() { print_among_many } else { print };
    Ok(batch::run(plan, Purpose::Writing, &session.console, print))
}

/// Equal files get no line, so that the others stand out.
fn print_among_many(path: &Path, report: &Report) -> Printout {
    let mut printout = print(path, report);
    if report.status() == Status::Unmatched {
        printout.set("equal", false);
        let lines = vec![format!("{}: only on this side", shown(path))];
        return Printout { lines, shows_warnings: true, exit: Exit::Partly, ..printout.with_outputs(report) };
    }
    let is_equal = printout.exit == Exit::Done;
    let lines =
        printout.lines.iter().filter(|_| !is_equal).map(|line| format!("{}: {line}", shown(path))).collect();
    Printout { lines, tally: if is_equal { "equal" } else { "different" }, ..printout }
}

fn print(_input: &Path, report: &Report) -> Printout {
    let mut printout = Printout::of(report);
    let Some(Finding::Comparison(comparison)) = report.finding() else { return printout };
    printout.set("other", path_json(comparison.other()));
    printout.set("equal", comparison.is_equal());
    printout.exit = if comparison.is_equal() { Exit::Done } else { Exit::Partly };
    let Some(difference) = comparison.difference() else {
        ["max_difference", "psnr", "different_pixels"].into_iter().for_each(|key| printout.set(key, ()));
        return Printout { lines: printout.warnings.clone(), shows_warnings: true, ..printout };
    };
    let rounded = |number: f64| (number * 1000.0).round() / 1000.0;
    // Rounding must not turn a difference into none.
    let largest =
        if difference.largest() < 0.001 { difference.largest() } else { rounded(difference.largest()) };
    let is_whole = largest.fract() == 0.0 && largest < 1e15;
    printout.set("max_difference", if is_whole { Value::from(largest as u64) } else { largest.into() });
    printout.set("psnr", difference.psnr().map(rounded));
    printout.set("different_pixels", difference.different_pixels());
    printout.lines.push(match difference.psnr() {
        Some(psnr) => match difference.different_pixels() {
            1 => format!("largest difference {largest}, PSNR {psnr:.2} dB, 1 pixel differs"),
            count => format!("largest difference {largest}, PSNR {psnr:.2} dB, {count} pixels differ"),
        },
        None => "identical: largest difference 0, PSNR infinite".into(),
    });
    printout.with_outputs(report)
}
