//! texkit's chores. Run `cargo xtask --help` for the list.

mod archives;
mod conformance;
mod corpus;
mod damage;
mod features;
mod fuzz;
mod lint;
mod rebuild;
mod shell;
mod shipping;
mod targets;
mod viewer;
mod weight;
mod windows;
mod workspace;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use crate::shell::{Run, cargo, command, python, release_binary, root, script};

/// Other implementations, which only the Python scripts use.
const PYTHON_PACKAGES: &[&str] = &["sourcepp", "srctools", "py3dst", "pillow", "numpy", "texture2ddecoder"];
const ARCHIVE_PYTHON_PACKAGES: &[&str] = &["sourcepp", "vpk", "cricodecs", "pillow"];

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rewrite the snapshots and the table of formats
    RegenSnapshots,
    /// Check decoding, and that edits keep every byte, on folders with a cases.jsonl
    Conformance {
        /// A corpus, or a folder of them
        dir: PathBuf,
    },
    /// Have other implementations read what texkit writes
    Oracles {
        /// A program that has Godot 3 load a file: PROGRAM [--mip N] [--layer N] FILE OUT.png
        #[arg(long, value_name = "PROGRAM")]
        godot_load: Option<PathBuf>,
        /// Also rebuild the GXT and TFSS files of this corpus
        #[arg(long, value_name = "DIR")]
        corpus: Option<PathBuf>,
    },
    /// Time the codecs beside their rivals, with criterion
    #[command(disable_help_flag = true)]
    Bench {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        args: Vec<OsString>,
    },
    /// Measure palettes against libimagequant, and PNG output against Pillow and oxipng
    BenchPictures {
        /// A folder of PNG files for the palettes, beside the generated ones
        #[arg(long, value_name = "DIR")]
        pictures: Option<PathBuf>,
    },
    /// Time whole commands: against sourcepp, on two threads, and at ten times the size
    BenchCommands {
        /// A folder of PNG files [default: generated pictures]
        #[arg(long, value_name = "DIR")]
        pictures: Option<PathBuf>,
    },
    /// Measure large games and large files: memory, growth, and what roles cost
    #[command(disable_help_flag = true)]
    BenchScale {
        /// The groups of rows, and options. `--help` lists them
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        args: Vec<OsString>,
    },
    /// Run `texkit validate` on damaged copies of a corpus, with 4 GiB and ten seconds each
    Damage(damage::Args),
    /// Fuzz the parsers and the kernels with libFuzzer
    Fuzz(fuzz::Args),
    /// Check each feature alone, and the weight and the licences of the dependencies
    Features,
    /// Lint the Python scripts, the benchmark and fuzz crates, and the GitHub workflows
    Lint,
    /// Check, time or photograph the viewer's page
    #[command(subcommand)]
    Viewer(viewer::Task),
    /// Measure what a program that only reads textures costs: its build, its binary and the bytes that it reads
    Weight(weight::Args),
    /// Check the oldest supported Rust, WebAssembly, ARM and Windows
    Targets,
    /// Check that texkit-game builds for WebAssembly, without its default features
    Wasm,
    /// Run the tests of the command and of texkit-game for Windows, under Wine
    Windows {
        /// Arguments for `cargo test`
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        args: Vec<OsString>,
    },
    /// Package the crates, and install and run the command from them, from git and from the wheel
    InstallCheck {
        /// The texture to convert [default: one from testdata]
        texture: Option<PathBuf>,
    },
    /// Make an archive with the command, its completions and its manual page
    Dist,
    /// Make the files of testdata that are missing
    Testdata,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::RegenSnapshots => {
            cargo(["test", "--workspace", "--no-fail-fast"]).env("INSTA_UPDATE", "always").run()
        }
        Task::Conformance { dir } => conformance::run(&dir),
        Task::Oracles { godot_load, corpus } => {
            let godot = godot_load.is_some().then_some("--godot");
            run_script("oracles.py", godot_load)?;
            command(python(ARCHIVE_PYTHON_PACKAGES)?, [script("archive_oracles.py"), release_binary()?])
                .args(godot)
                .run()?;
            corpus.map_or(Ok(()), |dir| rebuild::run(&dir))
        }
        // It starts in the caller's folder, so that relative paths mean what they seem to.
        Task::Bench { args } => cargo(["run", "--release", "--quiet", "--manifest-path"])
            .arg(root().join("crates/bench/Cargo.toml"))
            .arg("--")
            .args(args)
            .envs(rival_flags())
            .current_dir(std::env::current_dir()?)
            .run(),
        Task::BenchPictures { pictures } => {
            let python = python(&["pillow", "numpy", "imagequant", "oxipng-pybind"])?;
            command(python, [script("bench_pictures.py"), release_binary()?]).args(pictures).run()
        }
        Task::BenchCommands { pictures } => run_script("bench_commands.py", pictures),
        Task::BenchScale { args } => {
            command(python(&["pillow", "numpy"])?, [script("bench_scale.py"), release_binary()?])
                .args(args)
                .run()
        }
        Task::Damage(args) => damage::run(&args),
        Task::Fuzz(args) => fuzz::run(&args),
        Task::Features => features::run(),
        Task::Lint => lint::run(),
        Task::Viewer(task) => viewer::run(task),
        Task::Weight(args) => weight::run(&args),
        Task::Targets => targets::run(),
        Task::Wasm => targets::check_game_for_wasm(),
        Task::Windows { args } => windows::run(&args),
        Task::InstallCheck { texture } => {
            shipping::install_check(&texture.unwrap_or_else(|| root().join("testdata/sourcepp-dxt5.vtf")))
        }
        Task::Dist => shipping::dist(),
        Task::Testdata => {
            run_script("make_testdata.py", Some(root().join("testdata")))?;
            let arguments = [script("make_archives.py"), root().join("testdata/archives")];
            command(python(ARCHIVE_PYTHON_PACKAGES)?, arguments).run()
        }
    }
}

/// bc7f does not choose its instruction set at run time, so it is built for the one that texkit will use.
fn rival_flags() -> Option<(&'static str, &'static str)> {
    #[cfg(all(target_arch = "x86_64", not(target_env = "msvc")))]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        return Some(("CXXFLAGS", "-march=x86-64-v3"));
    }
    None
}

/// Every script takes the command's path first.
fn run_script(name: &str, argument: Option<PathBuf>) -> Result<()> {
    command(python(PYTHON_PACKAGES)?, [script(name), release_binary()?]).args(argument).run()
}
