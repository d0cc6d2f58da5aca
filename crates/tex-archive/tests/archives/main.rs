//! Tests of `tex-archive` through its public API, on the files of `testdata/archives`.

mod addons;
mod damage;
mod handles;
mod limits;
mod names;
mod read;
mod refusals;
mod rewrite;
mod support;
mod write;
