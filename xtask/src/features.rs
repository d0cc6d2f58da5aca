//! `cargo xtask features`: each feature builds alone, the format crates are light, and the dependencies are in order.

use std::fs;

use anyhow::{Result, ensure};
use walkdir::WalkDir;

use crate::shell::{Run, cargo};
use crate::workspace::{self, Package};

const PERMISSIVE: [&str; 11] = [
    "CC0-1.0",
    "ISC",
    "MIT",
    "MIT-0",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "0BSD",
    "Zlib",
    "Unlicense",
    "Unicode-3.0",
];

pub fn run() -> Result<()> {
    let libraries = workspace::libraries()?;
    for library in &libraries {
        let features = library.features.keys().map(String::as_str).filter(|&feature| feature != "default");
        for feature in [""].into_iter().chain(features) {
            println!("{} [{feature}]", library.name);
            cargo([
                "clippy",
                "--quiet",
                "--no-default-features",
                "-p",
                &library.name,
                "--features",
                feature,
                "--",
                "-D",
                "warnings",
            ])
            .run()?;
        }
        // Whole games need pictures and threads, so the crates above the umbrella are not light.
        if !library.name.starts_with("texkit-") {
            check_light(library, &libraries)?;
        }
    }
    workspace::published()?.iter().try_for_each(check_used)?;
    workspace::everything()?.iter().try_for_each(check_licence)
}

fn check_light(library: &Package, libraries: &[Package]) -> Result<()> {
    let is_format_crate = |name: &str| name.starts_with("tex-") && !matches!(name, "tex-core" | "tex-codecs");
    let others = libraries
        .iter()
        .map(|other| &*other.name)
        .filter(|&other| is_format_crate(other) && other != library.name);
    let heavy: Vec<_> = ["image", "clap", "rayon", "serde", "cc"]
        .into_iter()
        .chain(others.filter(|_| library.name != "texkit"))
        .collect();
    let tree = cargo(["tree", "--prefix", "none", "--edges", "normal,build", "-p", &library.name]).read()?;
    let found: Vec<_> =
        tree.lines().filter_map(|line| line.split(' ').next()).filter(|name| heavy.contains(name)).collect();
    ensure!(found.is_empty(), "{} brings {found:?} by default", library.name);
    Ok(())
}

fn check_used(package: &Package) -> Result<()> {
    let mut source = String::new();
    for entry in WalkDir::new(package.manifest_path.with_file_name("")) {
        let path = entry?.into_path();
        if path.extension().is_some_and(|extension| extension == "rs") {
            source += &fs::read_to_string(path)?;
        }
    }
    for dependency in &package.dependencies {
        // The library of `md-5` is called `md5`.
        let name = dependency.name.replace("md-5", "md5").replace('-', "_");
        ensure!(
            [format!("{name}::"), format!("use {name}")].iter().any(|mention| source.contains(mention)),
            "{} does not use {name}",
            package.name
        );
    }
    Ok(())
}

fn check_licence(package: &Package) -> Result<()> {
    let expression = package.license.as_deref().unwrap_or_default();
    let offers_one =
        |choices: &str| choices.split([' ', '/', '(', ')']).any(|name| PERMISSIVE.contains(&name));
    ensure!(expression.split(" AND ").all(offers_one), "{} is licensed as {expression:?}", package.name);
    Ok(())
}
