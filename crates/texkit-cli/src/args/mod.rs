//! The options that several commands share.

pub mod building;
pub mod containers;
pub mod encoding;
pub mod reading;
pub mod searching;
pub mod selection;
pub mod values;
pub mod writing;
