//! Times texkit's codecs beside the rival crates. `docs/performance.md` describes the method.

mod decode;
mod encode;
mod encoders;
mod format;
mod generated;
mod measure;
mod pictures;
mod plot;
mod rdo;
mod rdo_table;
mod table;
mod untile;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use anyhow::{Context, Result, ensure};
use clap::Parser;

use measure::{Bench, Measurement};
use pictures::Pictures;

/// Times texkit's codecs beside the rival crates, on one thread.
#[derive(Parser)]
struct Options {
    /// Run only the cases whose name contains this, such as `encode`, `bc7` or `decode/bc1/256`
    #[arg(default_value = "", hide_default_value = true)]
    filter: String,
    /// A folder of PNG files of at least 256x256 [default: generated pictures]
    #[arg(long, value_name = "DIR")]
    pictures: Option<PathBuf>,
    /// Print a line of JSON for each measurement, instead of the tables
    #[arg(long)]
    json: bool,
    /// Draw the encoders' PSNR against their speed, and against their size after rate-distortion optimisation
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Only measure, and leave the results in this folder
    #[arg(long, hide = true)]
    measure_into: Option<PathBuf>,
}

const RESULTS: &str = "results.json";

fn main() -> Result<()> {
    let options = Options::parse();
    if let Some(folder) = &options.measure_into {
        return measure(&options, folder);
    }
    let measurements = measure_in_child()?;
    if options.json {
        for measurement in &measurements {
            println!("{}", serde_json::to_string(measurement)?);
        }
    } else {
        print!("{}", table::markdown(&measurements));
        print!("{}", rdo_table::markdown(&measurements).unwrap_or_default());
    }
    if let Some(path) = &options.plot {
        fs::write(path, plot::svg(&measurements)?)
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

/// Criterion always reports on standard output. From a child, that can go to standard error.
fn measure_in_child() -> Result<Vec<Measurement>> {
    let folder = tempfile::tempdir()?;
    let mut child = Command::new(env::current_exe()?);
    child.arg("--measure-into").arg(folder.path()).args(env::args_os().skip(1)).stdout(io::stderr());
    let status = child.status()?;
    ensure!(status.success(), "the benchmark did not finish ({status})");
    Ok(serde_json::from_slice(&fs::read(folder.path().join(RESULTS))?)?)
}

fn measure(options: &Options, folder: &Path) -> Result<()> {
    let pictures = match &options.pictures {
        Some(folder) => Pictures::read(folder)?,
        None => Pictures::generate(generated::scene, 16),
    };
    let mut bench = Bench::new(&options.filter, folder);
    for side in decode::SIDES {
        let picture = pictures.mosaic(side);
        decode::run(&mut bench, &picture)?;
        untile::run(&mut bench, &picture)?;
    }
    encode::run(&mut bench, &pictures.column(), None)?;
    rdo::run(&mut bench, &pictures.column())?;
    for (set, tile) in generated::SETS {
        encode::run(&mut bench, &Pictures::generate(tile, 8).column(), Some(set))?;
    }
    let measurements = bench.finish();
    ensure!(!measurements.is_empty(), "no case has `{}` in its name", options.filter);
    Ok(fs::write(folder.join(RESULTS), serde_json::to_vec(&measurements)?)?)
}
