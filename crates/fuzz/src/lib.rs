//! What the fuzz targets do with their input.

#![forbid(unsafe_code)]

mod containers;
mod kernels;

pub use containers::container;
pub use kernels::kernels;
