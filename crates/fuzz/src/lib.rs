//! What the fuzz targets do with their input.

#![forbid(unsafe_code)]

mod archives;
mod containers;
mod kernels;

pub use archives::archive;
pub use containers::container;
pub use kernels::kernels;
