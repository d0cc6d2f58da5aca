//! The types that texkit's containers share.

mod error;
mod shape;

pub use error::{Error, ErrorKind, Fix, Remedy, Result, Warning};
pub use shape::{Index, Shape};
pub use tex_codecs::Size;
