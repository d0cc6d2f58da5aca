use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use tex_archive::{
    Archive, Builder, Contents, Error, ErrorKind, Limits, Options, Result, Source, Warning, WarningKind,
};

pub type Files = BTreeMap<String, Vec<u8>>;

pub const WALL: &str = "materials/brick/wall.v2.txt";
pub const NOISE: &str = "materials/noise.bin";
pub const MENU: &str = "materials/hud/menu.txt";

pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/archives").join(name)
}

pub fn bytes(name: &str) -> Vec<u8> {
    fs::read(path(name)).unwrap()
}

/// The name and the line of each listed archive.
pub fn cases() -> Vec<(String, Value)> {
    let list = fs::read_to_string(path("cases.jsonl")).unwrap();
    let lines = list.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let cases: Vec<_> = lines.map(|case| (case["file"].as_str().unwrap().to_owned(), case)).collect();
    assert!(cases.len() > 20, "the testdata is missing");
    cases
}

pub fn options(name: &str) -> Options {
    Options::new().with_file_name(name).with_parts(|part| Source::open(path(part)))
}

/// Opens `bytes` as if they were the file `name` of the testdata.
pub fn open_as(name: &str, bytes: &[u8]) -> Result<Archive> {
    Archive::new(Source::from_bytes(bytes.to_vec()), &options(name))
}

pub fn open(bytes: &[u8]) -> Archive {
    open_as("", bytes).unwrap()
}

pub fn open_limited(name: &str, limits: Limits) -> Result<Archive> {
    Archive::open_with(path(name), Options::new().with_limits(limits))
}

pub fn read_all(archive: &Archive) -> Result<Files> {
    archive.entries().map(|entry| Ok((entry.path().to_owned(), entry.read()?))).collect()
}

pub fn paths(archive: &Archive) -> Vec<&str> {
    archive.entries().map(|entry| entry.path()).collect()
}

pub fn files(list: &[(&str, &[u8])]) -> Files {
    list.iter().map(|&(path, bytes)| (path.to_owned(), bytes.to_vec())).collect()
}

pub fn contents(files: &Files) -> Contents<'static> {
    let mut contents = Contents::new();
    for (path, bytes) in files {
        contents.insert(path, Source::from_bytes(bytes.clone()));
    }
    contents
}

pub fn build(builder: &Builder, files: &Files) -> Vec<u8> {
    let mut output = Vec::new();
    builder.write(&contents(files), &mut output).unwrap();
    output
}

pub fn rewritten(archive: &Archive, replacements: &Files) -> Vec<u8> {
    let mut output = Vec::new();
    archive.rewrite(&contents(replacements), &mut output).unwrap();
    output
}

pub fn kinds(warnings: &[Warning]) -> Vec<WarningKind> {
    warnings.iter().map(Warning::kind).collect()
}

#[track_caller]
pub fn assert_fails<T>(result: Result<T>, kind: ErrorKind, words: &str) -> Error {
    let Err(error) = result else { panic!("it passes, but should fail with {words:?}") };
    assert!(
        error.kind() == kind && error.to_string().contains(words),
        "{error:?} is not {kind:?} with {words:?}"
    );
    error
}

/// Where `needle` stands for the first time.
pub fn find(bytes: &[u8], needle: &[u8]) -> usize {
    bytes.windows(needle.len()).position(|window| window == needle).unwrap()
}

pub fn find_last(bytes: &[u8], needle: &[u8]) -> usize {
    bytes.windows(needle.len()).rposition(|window| window == needle).unwrap()
}

pub fn patched(mut bytes: Vec<u8>, offset: usize, field: &[u8]) -> Vec<u8> {
    bytes[offset..][..field.len()].copy_from_slice(field);
    bytes
}

/// Puts `new` wherever `old` stands. They have the same length.
pub fn renamed(mut bytes: Vec<u8>, old: &str, new: &[u8]) -> Vec<u8> {
    assert_eq!(old.len(), new.len());
    while let Some(at) = bytes.windows(old.len()).position(|window| window == old.as_bytes()) {
        bytes = patched(bytes, at, new);
    }
    bytes
}

pub fn u32_at(bytes: &[u8], offset: usize) -> usize {
    u32::from_le_bytes(bytes[offset..][..4].try_into().unwrap()) as usize
}

pub fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(length as u64).fill(&mut bytes);
    bytes
}
