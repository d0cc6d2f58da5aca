//! Tests of `tex-source` through its public API, on short texts and on the files of `testdata/source`.

mod damage;
mod game_info;
mod keyvalues;
mod maps;
mod materials;
mod models;
mod patches;
mod support;
mod writing;
