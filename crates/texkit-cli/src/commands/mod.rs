//! One module for each command.

pub mod compare;
pub mod convert;
pub mod create;
pub mod extract;
pub mod formats;
pub mod info;
mod making;
pub mod manuals;
mod painted;
pub mod preview;
pub mod replace;
pub mod validate;
