//! `texkit._native`, which the Python package wraps. `_native.pyi` has its types.
//!
//! Descriptions cross as the command's JSON, and options as its keywords, so neither is stated again here.

mod arrays;
mod blocks;
mod error;
mod file;
mod jobs;
mod keywords;
mod threads;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;
    use texkit::Container;

    #[pymodule_export]
    use crate::blocks::{decode_blocks, decoded_blocks_shape, encode_blocks};
    #[pymodule_export]
    use crate::file::File;
    #[pymodule_export]
    use crate::jobs::run_job;
    #[pymodule_export]
    use crate::threads::set_threads;

    #[pyfunction]
    fn version() -> &'static str {
        env!("CARGO_PKG_VERSION")
    }

    /// The extensions of each container, of which the first is its name.
    #[pyfunction]
    fn containers() -> Vec<Vec<&'static str>> {
        Container::all().map(|container| container.extensions().to_vec()).collect()
    }

    /// The container that a file's first bytes announce.
    #[pyfunction]
    fn detect(head: &[u8]) -> Option<&'static str> {
        Container::detect(head).map(Container::name)
    }

    /// Runs the command, which takes over the process.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| texkit_cli::main(arguments))
    }
}
