//! `texkit compare`.

use std::path::{Path, PathBuf};

use serde_json::Value;
use texkit_game::{Compare, Finding, Report};

use crate::args::encoding::AlphaArg;
use crate::args::reading::{ReadArgs, ViewArgs};
use crate::args::selection::SelectionArgs;
use crate::args::values;
use crate::args::writing::WriteArgs;
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::{Printout, path_json};
use crate::session::Session;

#[derive(clap::Args)]
pub struct Args {
    /// A texture or a picture
    a: PathBuf,
    /// Another
    b: PathBuf,
    /// Write a picture of where they differ most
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
    selection: SelectionArgs,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let job = Compare::new(args.read.store([&args.a], session), args.read.store([&args.b], session))
        .with_sink(args.output.as_deref().map(|path| args.write.sink_at(path)))
        .with_selection(args.selection.selection())
        .with_view(ViewArgs::default().view(args.alpha, false))
        .with_tolerance(args.tolerance)
        .with_all_mips(args.all_mips);
    Ok(batch::run(job.plan()?, Purpose::Writing, &session.console, print))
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
        Some(psnr) => format!(
            "largest difference {largest}, PSNR {psnr:.2} dB, {} pixels differ",
            difference.different_pixels()
        ),
        None => "identical: largest difference 0, PSNR infinite".into(),
    });
    printout.with_outputs(report)
}
