//! `cargo xtask viewer`: the chores that need Node and a browser.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::shell::{Run, cargo, command, release_binary, root, target_dir};

#[derive(clap::Subcommand)]
pub enum Task {
    /// Lint the page, check its types, and test it in Chromium
    Check,
    /// Test the way from the start screen to a mod in firefox-esr
    Firefox,
    /// Time the viewer on a VPK of 20,000 textures, and measure its memory
    Bench {
        /// The command to time [default: a release build]
        texkit: Option<PathBuf>,
    },
    /// Make the README's picture of the viewer
    Screenshot,
}

pub fn run(task: Task) -> Result<()> {
    in_crate("npm", &["ci", "--silent", "--no-audit", "--no-fund"]).run()?;
    let script = |name, texkit| in_crate("node", &[name]).env("TEXKIT", texkit).run();
    match task {
        Task::Check => {
            tool(&["biome", "ci", "--error-on-warnings"]).run()?;
            tool(&["tsc"]).run()?;
            tool(&["tsc", "--project", "browser"]).run()?;
            tool(&["playwright", "test", "--config", "browser"]).env("TEXKIT", tested_binary()?).run()
        }
        Task::Firefox => tool(&["playwright", "test", "--config", "browser", "start.spec", "content.spec"])
            .env("TEXKIT", tested_binary()?)
            .env("TEXKIT_BROWSER", "firefox")
            .run(),
        Task::Bench { texkit: Some(texkit) } => script("browser/bench.js", std::path::absolute(texkit)?),
        Task::Bench { texkit: None } => script("browser/bench.js", release_binary()?),
        Task::Screenshot => script("browser/screenshot.js", tested_binary()?),
    }
}

fn in_crate(program: &str, args: &[&str]) -> Command {
    let mut command = command(program, args);
    command.current_dir(root().join("crates/texkit-view"));
    command
}

/// One of the tools in `package.json`.
fn tool(args: &[&str]) -> Command {
    in_crate("npx", &[&["--no", "--"], args].concat())
}

/// The command as the tests build it. A plain build has other features, and would compile everything again.
fn tested_binary() -> Result<PathBuf> {
    cargo(["test", "--quiet", "--workspace", "--no-run"]).run()?;
    Ok(target_dir().join("debug").join(format!("texkit{EXE_SUFFIX}")))
}
