//! One module for each command.

pub mod audit;
pub mod build;
pub mod compare;
pub mod convert;
pub mod create;
pub mod extract;
pub mod formats;
pub mod info;
pub mod manuals;
pub mod pack;
pub mod preview;
pub mod replace;
pub mod shrink;
pub mod unpack;
pub mod validate;
pub mod view;
