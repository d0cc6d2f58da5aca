//! What cargo knows about the workspace.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use serde::Deserialize;

use crate::shell::{Run, cargo};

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

fn packages(option: &str) -> Result<Vec<Package>> {
    Ok(serde_json::from_str::<Metadata>(&cargo(["metadata", "--format-version", "1", option]).read()?)?
        .packages)
}

pub fn published() -> Result<Vec<Package>> {
    Ok(packages("--no-deps")?.into_iter().filter(|package| package.publish.is_none()).collect())
}

pub fn libraries() -> Result<Vec<Package>> {
    Ok(published()?.into_iter().filter(|package| package.name != "texkit-cli").collect())
}

/// Ours, and all that they depend on.
pub fn everything() -> Result<Vec<Package>> {
    packages("--all-features")
}
