//! Keyword arguments, as `_arguments.py` hands them over.

use std::ffi::OsString;

use pyo3::prelude::*;
use texkit_cli::{Keyword, Keywords};

#[derive(FromPyObject)]
pub enum Value {
    Flag(bool),
    Values(Vec<OsString>),
}

pub type Given = Vec<(String, Value)>;

pub fn keywords(given: Given) -> Keywords {
    let keyword = |value| match value {
        Value::Flag(is_given) => Keyword::Flag(is_given),
        Value::Values(values) => Keyword::Values(values),
    };
    given.into_iter().map(|(name, value)| (name, keyword(value))).collect()
}
