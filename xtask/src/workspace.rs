//! What cargo knows about the workspace.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Deserialize;

use crate::shell::{Run, cargo, root};

#[derive(Deserialize)]
pub struct Package {
    pub name: String,
    pub version: String,
    pub license: Option<String>,
    pub rust_version: Option<String>,
    pub manifest_path: PathBuf,
    pub features: BTreeMap<String, Vec<String>>,
    pub dependencies: Vec<Dependency>,
    /// An empty list of registries means that it is not published.
    publish: Option<Vec<String>>,
}

#[derive(Deserialize)]
pub struct Dependency {
    pub name: String,
}

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

fn packages(workspace: &Path, option: &str) -> Result<Vec<Package>> {
    let json = cargo(["metadata", "--format-version", "1", option]).current_dir(workspace).read()?;
    Ok(serde_json::from_str::<Metadata>(&json)?.packages)
}

fn published_in(workspace: &Path) -> Result<Vec<Package>> {
    Ok(packages(workspace, "--no-deps")?.into_iter().filter(|package| package.publish.is_none()).collect())
}

pub fn published() -> Result<Vec<Package>> {
    published_in(root())
}

pub fn libraries_in(workspace: &Path) -> Result<Vec<Package>> {
    Ok(published_in(workspace)?.into_iter().filter(|package| package.name != "texkit-cli").collect())
}

pub fn libraries() -> Result<Vec<Package>> {
    libraries_in(root())
}

/// Ours, and all that they depend on.
pub fn everything() -> Result<Vec<Package>> {
    packages(root(), "--all-features")
}
