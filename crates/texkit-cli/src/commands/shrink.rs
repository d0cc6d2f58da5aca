//! `texkit shrink`.

use std::path::PathBuf;

use texkit_game::{Note, Shrink};

use crate::args::encoding::QualityArg;
use crate::args::reading::BaseArgs;
use crate::args::searching::SearchArgs;
use crate::args::values;
use crate::args::writing::{PlaceArgs, VpkArgs, WriteArgs};
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::printout::Printout;
use crate::session::Session;
use crate::text::{byte_size, counted, shown};

#[derive(clap::Args)]
pub struct Args {
    /// Textures, or folders or archives to search
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    place: PlaceArgs,
    #[command(flatten)]
    vpk: VpkArgs,
    /// Also take a smaller format whose colour and alpha both reach this PSNR; 40 is hard to see
    #[arg(long, value_name = "DB", value_parser = values::positive)]
    min_psnr: Option<f32>,
    /// Also drop top levels until the longer side is at most N
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_size: Option<u32>,
    /// How hard to search for blocks and palettes
    #[arg(long, ignore_case = true, default_value = "normal", requires = "min_psnr")]
    quality: QualityArg,
    #[command(flatten)]
    bases: BaseArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let job = Shrink::new(
        args.search.applied_to(args.bases.applied_to(session.store(&args.paths)))?,
        args.vpk.applied_to(args.place.sink(args.write)),
    )
    .with_min_psnr(args.min_psnr)
    .with_max_size(args.max_size)
    .with_quality(args.quality.into());
    let mut total_before = 0;
    let mut total_after = 0;
    let mut kept_sizes = 0;
    let plan = job.plan()?;
    let is_batch = plan.is_batch();
    let exit = batch::run(plan, Purpose::Writing, &session.console, |path, report| {
        let mut printout = Printout::of_writing(path, report);
        if is_batch && report.notes().iter().any(|note| matches!(note, Note::SizeKept(_))) {
            kept_sizes += 1;
            printout.notes.clear();
        }
        if let Some((before, after)) = report.input_bytes().zip(report.output_bytes()) {
            printout.set("bytes_before", before);
            printout.set("bytes_after", after);
            printout.lines.extend(
                (after < before)
                    .then(|| format!("{}: {} to {}", shown(path), byte_size(before), byte_size(after))),
            );
            (total_before, total_after) = (total_before + before, total_after + after);
        }
        printout
    });
    if kept_sizes > 0 {
        session.console.summary(&format!(
            "{} not scaled down, because the game takes a size from each",
            counted(kept_sizes, "texture")
        ));
    }
    if total_before > 0 {
        session.console.summary(&format!(
            "{} before, {} after",
            byte_size(total_before),
            byte_size(total_after)
        ));
    }
    Ok(exit)
}
