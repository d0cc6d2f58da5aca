//! What the tests share.

use std::fmt::Debug;
use std::path::Path;

use tex_source::{ErrorKind, Result};

pub fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/source").join(name)).unwrap()
}

/// The file `name`, with a little-endian number written at `offset`.
pub fn with_field(name: &str, offset: usize, value: u32) -> Vec<u8> {
    let mut file = bytes(name);
    file[offset..offset + 4].copy_from_slice(&value.to_le_bytes());
    file
}

#[track_caller]
pub fn assert_refused(result: Result<impl Debug>, kind: ErrorKind, words: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(words), "{error}");
}
