//! The cases of `cargo xtask conformance` that are archives.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Result, bail, ensure};
use sha2::{Digest, Sha256};
use tex_archive::{Archive, Contents, Kind, Options, Source};

use crate::corpus::{Case, ListedEntry};

type Files = BTreeMap<String, Vec<u8>>;

pub fn check(case: &Case, kind: &str) -> Result<()> {
    if let Some(cause) = &case.reject {
        return is_refused_for(case, cause);
    }
    let detected = Kind::detect(&Source::open(&case.file)?)?.map(Kind::name);
    ensure!(detected == Some(kind), "the kind is {detected:?}, expected {kind}");

    let archive = Archive::open(&case.file)?;
    let files = read_all(&archive)?;
    for listed in &case.entries {
        let Some(entry) = archive.find(&listed.path) else { bail!("there is no entry {}", listed.path) };
        let sha256 = Sha256::digest(&files[entry.path()]).iter().map(|byte| format!("{byte:02x}")).collect();
        let found = ListedEntry { path: entry.path().into(), size: entry.size(), sha256 };
        ensure!(found == *listed, "it has {found:?}, expected {listed:?}");
    }
    ensure!(
        files.len() == case.entries.len(),
        "it has {} entries, expected {}",
        files.len(),
        case.entries.len()
    );
    if archive.kind().is_rewritable() { survives_rewriting(case, &archive, files) } else { Ok(()) }
}

fn read_all(archive: &Archive) -> Result<Files> {
    archive.entries().map(|entry| Ok((entry.path().into(), entry.read()?))).collect()
}

/// The failure of the archive, or of one entry with its path, must have every word of `cause` that is
/// longer than two letters.
fn is_refused_for(case: &Case, cause: &str) -> Result<()> {
    let failures: Vec<String> = match Archive::open(&case.file) {
        // The error starts with the file's path, whose words must not count as naming the cause.
        Err(error) => vec![error.to_string().replacen(&case.file.display().to_string(), "", 1)],
        Ok(archive) => archive
            .entries()
            .filter_map(|entry| Some(format!("{}: {}", entry.path(), entry.read().err()?)))
            .collect(),
    };
    let names_cause = |failure: &String| {
        cause
            .split(' ')
            .filter(|word| word.len() > 2)
            .all(|word| failure.to_lowercase().contains(&word.to_lowercase()))
    };
    ensure!(
        failures.iter().any(names_cause),
        "it should fail for {cause:?}, but its failures are {failures:?}"
    );
    Ok(())
}

/// Its own entries give the same bytes, and changing every other one changes only those.
fn survives_rewriting(case: &Case, archive: &Archive, mut files: Files) -> Result<()> {
    let rewrite = |files: &Files| {
        let mut contents = Contents::new();
        let mut output = Vec::new();
        files.iter().for_each(|(path, bytes)| contents.insert(path, Source::from_bytes(bytes.clone())));
        archive.rewrite(&contents, &mut output).map(|_| output)
    };
    // A VPK with parts becomes one file, so its bytes cannot stay the same.
    if archive.part_names().is_empty() {
        ensure!(
            rewrite(&files)? == fs::read(&case.file)?,
            "a rewrite with its own entries changes the bytes"
        );
    }
    files.values_mut().step_by(2).for_each(|bytes| bytes.extend(b"changed"));
    let options = Options::new().with_file_name(case.file.file_name().unwrap_or_default().to_string_lossy());
    let changed = Archive::new(Source::from_bytes(rewrite(&files)?), &options)?;
    ensure!(read_all(&changed)? == files, "a rewrite does not give the entries that went in");
    Ok(())
}
