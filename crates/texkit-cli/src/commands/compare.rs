//! `texkit compare`.

use std::path::PathBuf;

use texkit::{Difference, Index, Options, Shape, Surface};

use crate::Context;
use crate::args::{self, AlphaArg, ReadArgs, Selection, WriteArgs};
use crate::console::{Report, path_json};
use crate::destination::Destination;
use crate::failure::{Exit, Failure};
use crate::output::Outputs;
use crate::source::{Loader, Source};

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
    #[arg(long, value_name = "N", default_value_t = 0.0, value_parser = args::finite)]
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
    selection: Selection,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &Args, context: &Context) -> Exit {
    compare(args, context).unwrap_or_else(|(path, failure)| {
        context.console.fail(Some(path), &failure);
        failure.exit()
    })
}

/// A failure comes with the input that it belongs to.
fn compare<'a>(args: &'a Args, context: &Context) -> Result<Exit, (&'a PathBuf, Failure)> {
    let loader = Loader::new(context.limits, args.read);
    let load =
        |path: &'a PathBuf| loader.any(path).map(|(source, _)| source).map_err(|failure| (path, failure));
    measure(args, &load(&args.a)?, &load(&args.b)?, context).map_err(|failure| (&args.a, failure))
}

fn measure(args: &Args, a: &Source, b: &Source, context: &Context) -> Result<Exit, Failure> {
    let (mut report, mut outputs) = (Report::default(), Outputs::new(args.write, false));
    report.set("other", path_json(&args.b));
    let surfaces = |[first, second]: [Index; 2]| -> Result<[Surface<'_>; 2], Failure> {
        let first = a.surface(first)?;
        let second = b.surface(second).map_err(|error| Failure::from(error).about(&args.b))?;
        Ok([first, second].map(|surface| AlphaArg::show(args.alpha, surface)))
    };

    let pairs = args.pairs(a, b, &mut report);
    let (mut total, mut worst) = (Difference::default(), pairs[0]);
    for pair in pairs {
        let [first, second] = surfaces(pair)?;
        if first.size() != second.size() {
            let message = format!("the sizes differ: {} and {}", first.size(), second.size());
            report.set("equal", false);
            ["max_difference", "psnr", "different_pixels"].into_iter().for_each(|key| report.set(key, ()));
            report.lines.push(message.clone());
            (report.warnings, report.shows_warnings) = (vec![message], true);
            context.console.report(&args.a, report);
            return Ok(Exit::Partly);
        }
        let found = Difference::between(&first, &second)?;
        worst = if found.largest() > total.largest() { pair } else { worst };
        total = total.and(found);
    }

    let equal = total.largest() <= args.tolerance.into();
    let rounded = |number: f64| (number * 1000.0).round() / 1000.0;
    // Rounding must not turn a difference into none.
    let largest = if total.largest() < 0.001 { total.largest() } else { rounded(total.largest()) };
    report.set("equal", equal);
    report.set(
        "max_difference",
        if largest.fract() == 0.0 && largest < 1e15 {
            (largest as u64).into()
        } else {
            serde_json::Value::from(largest)
        },
    );
    report.set("psnr", total.psnr().map(rounded));
    report.set("different_pixels", total.different_pixels());
    report.lines.push(match total.psnr() {
        Some(psnr) => format!(
            "largest difference {largest}, PSNR {psnr:.2} dB, {} pixels differ",
            total.different_pixels()
        ),
        None => "identical: largest difference 0, PSNR infinite".into(),
    });
    if let Some(path) = &args.output {
        let destination = Destination::of_path(path)?;
        if outputs.wants(path)? {
            let [first, second] = surfaces(worst)?;
            let picture = Difference::picture(&first, &second)?.into();
            outputs.write(path, |out| destination.write(&picture, None, &Options::new(), out))?;
        }
        outputs.commit(&mut report)?;
    }
    context.console.report(&args.a, report);
    Ok(if equal { Exit::Done } else { Exit::Partly })
}

impl Args {
    /// Files with the same parts are compared part by part. Otherwise one surface of each is.
    fn pairs(&self, a: &Source, b: &Source, report: &mut Report) -> Vec<[Index; 2]> {
        let (shapes, chosen) = ([a.shapes(), b.shapes()], self.selection.index());
        let parts = |shape: &Shape| (shape.layers(), shape.faces().min(6), shape.depth());
        let is_single = |shapes: &[Shape]| matches!(shapes, [only] if only.surface_count() == 1);
        let mut pairs = Vec::new();
        if shapes[0].iter().map(parts).eq(shapes[1].iter().map(parts)) {
            for ((first, second), number) in shapes[0].iter().zip(&shapes[1]).zip(0..) {
                let shared = first
                    .indices()
                    .filter(|&index| second.contains(index))
                    .map(|index| index.with_texture(number));
                let is_wanted = |index: &Index| {
                    self.selection.includes(*index) && (self.all_mips || index.mip() == chosen.mip())
                };
                pairs.extend(shared.filter(is_wanted).map(|index| [index; 2]));
            }
        }
        if pairs.is_empty() {
            let notes =
                shapes.iter().filter_map(|shapes| self.selection.note_on_others(shapes[0], shapes.len()));
            report.notes.extend(notes.take(1));
            let both_single = shapes.iter().all(|shapes| is_single(shapes));
            pairs
                .push(shapes.map(
                    |shapes| if is_single(&shapes) && !both_single { Index::default() } else { chosen },
                ));
        }
        pairs
    }
}
