//! texkit's chores. Run `cargo xtask --help` for the list.

mod conformance;
mod corpus;
mod damage;
mod shell;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use crate::shell::{Run, cargo};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rewrite the snapshots and the generated table of formats
    RegenSnapshots,
    /// Check decoding, and that edits keep every byte, on folders with a cases.jsonl
    Conformance {
        /// A corpus, or a folder of them
        dir: PathBuf,
    },
    /// Run `texkit validate` on damaged copies of a corpus, with 4 GiB and ten seconds each
    Damage(damage::Args),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::RegenSnapshots => {
            cargo(["test", "--workspace", "--no-fail-fast"]).env("INSTA_UPDATE", "always").run()
        }
        Task::Conformance { dir } => conformance::run(&dir),
        Task::Damage(args) => damage::run(&args),
    }
}
