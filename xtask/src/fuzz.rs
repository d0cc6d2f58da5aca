//! `cargo xtask fuzz`.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::corpus;
use crate::shell::{Run, cargo, command, root, target_dir};

const TARGETS: [&str; 11] =
    ["picture", "vtf", "stex", "gxt", "tfss", "dds", "ktx2", "three_dst", "archive", "source", "kernels"];
const LONGEST_INPUT: usize = 16_384;

#[derive(clap::Args)]
pub struct Args {
    /// The targets to run [default: all]
    #[arg(value_parser = TARGETS)]
    targets: Vec<String>,
    /// How long each target runs
    #[arg(long, default_value_t = 600)]
    seconds: u32,
    /// A corpus to start from, beside testdata
    #[arg(long, value_name = "DIR")]
    seeds: Vec<PathBuf>,
}

/// Builds with the flags that cargo-fuzz would pass. No crate of ours has `unsafe`, so there is no
/// sanitizer, and a stable compiler will do.
const INSTRUMENTATION: &str = "--cfg fuzzing -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares -Ccodegen-units=1";

pub fn run(args: &Args) -> Result<()> {
    let (folder, host) = (target_dir().join("fuzz"), crate::shell::host()?);
    cargo([
        "build",
        "--release",
        "--manifest-path",
        "crates/fuzz/Cargo.toml",
        "--target",
        &host,
        "--target-dir",
    ])
    .arg(&folder)
    .env("RUSTFLAGS", INSTRUMENTATION)
    .run()?;

    let seeds = folder.join("seeds");
    fs::create_dir_all(&seeds)?;
    for dir in args.seeds.iter().chain([&root().join("testdata")]) {
        for case in corpus::read(dir)? {
            let bytes = fs::read(&case.file)?;
            if bytes.len() < LONGEST_INPUT {
                fs::write(
                    seeds.join(case.file.file_name().unwrap_or_default()),
                    [&bytes[..], &[0, 0]].concat(),
                )?;
            }
        }
    }
    // These are no textures, so no list of cases has them.
    for entry in fs::read_dir(root().join("testdata/source"))? {
        let entry = entry?;
        fs::copy(entry.path(), seeds.join(entry.file_name()))?;
    }

    let mut failed = Vec::new();
    for target in TARGETS
        .into_iter()
        .filter(|target| args.targets.is_empty() || args.targets.iter().any(|own| own == target))
    {
        let found = folder.join("corpus").join(target);
        fs::create_dir_all(&found)?;
        let outcome = command(folder.join(&host).join("release").join(target), [&found, &seeds])
            .args([
                format!("-max_total_time={}", args.seconds),
                format!("-max_len={LONGEST_INPUT}"),
                "-timeout=10".into(),
            ])
            .arg(format!("-artifact_prefix={}/{target}-", folder.display()))
            .run();
        failed.extend(outcome.is_err().then_some(target));
    }
    ensure!(failed.is_empty(), "{failed:?} found something; the inputs are in {}", folder.display());
    Ok(())
}
