//! The last release, which the present code is checked and measured against.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::shell::{Run, command, root, target_dir};

/// Its commit.
pub const RELEASE: &str = "71f405e";

/// A fresh copy of its workspace, under the target folder.
pub fn checkout() -> Result<PathBuf> {
    let checkout = target_dir().join(format!("release-{RELEASE}"));
    if checkout.exists() {
        fs::remove_dir_all(&checkout)?;
    }
    let git = |dir: &Path, args: &[&str]| command("git", args).current_dir(dir).read();
    if git(root(), &["rev-parse", "--is-shallow-repository"])?.trim() == "true" {
        git(root(), &["fetch", "--quiet", "--unshallow"])?;
    }
    command("git", ["clone", "--quiet", "--shared", "--no-checkout"]).arg(root()).arg(&checkout).run()?;
    git(&checkout, &["checkout", "--quiet", "--detach", RELEASE])
        .with_context(|| format!("the repository must have the released commit {RELEASE}"))?;
    Ok(checkout)
}
