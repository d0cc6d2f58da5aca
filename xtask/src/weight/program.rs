//! Small programs outside the workspace, as a user would write them.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::Result;

use crate::shell::{Run, cargo, root, target_dir};

/// A package of one binary, with a target folder of its own.
pub struct Program {
    pub dir: PathBuf,
}

/// The line of a manifest that depends on crate `name` of `workspace`.
pub fn path_dependency(workspace: &Path, name: &str, default_features: bool) -> String {
    let path = workspace.join("crates").join(name);
    format!("{name} = {{ path = {path:?}, default-features = {default_features} }}")
}

impl Program {
    /// Writes the package and downloads its dependencies. `manifest` follows the line `[dependencies]`.
    pub fn new(name: &str, manifest: &str, source: &str) -> Result<Self> {
        let dir = target_dir().join("weight").join(name);
        fs::create_dir_all(dir.join("src"))?;
        let head = "[package]\nname = \"program\"\nedition = \"2024\"\n[workspace]\n[dependencies]";
        fs::write(dir.join("Cargo.toml"), format!("{head}\n{manifest}\n"))?;
        fs::write(dir.join("src/main.rs"), source)?;
        // Our lock file pins what the programs share, so that they are measured on the same versions.
        fs::copy(root().join("Cargo.lock"), dir.join("Cargo.lock"))?;
        cargo(["fetch", "--quiet"]).current_dir(&dir).run()?;
        Ok(Self { dir })
    }

    /// Where the build with this profile's `folder` puts the binary.
    pub fn binary(&self, folder: &str) -> PathBuf {
        self.dir.join("target").join(folder).join(format!("program{}", env::consts::EXE_SUFFIX))
    }
}
