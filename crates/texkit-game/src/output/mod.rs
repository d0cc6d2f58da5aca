//! Where the outputs of a job go.
//!
//! `place` tells once what the [`Sink`] stands for. A job then asks its [`Destination`] for the [`Output`] of each
//! input, and writes that through a [`Staging`]. It never sees whether that is a file, an entry or bytes in memory.

mod archive;
mod custom;
mod destination;
mod guard;
mod place;
mod sink;
mod spool;
mod staging;
mod stale;
mod target;
mod undo;

pub(crate) use archive::{Sealed, seal_archives};
pub(crate) use destination::Destination;
pub(crate) use place::Writes;
pub use sink::{Existing, Sink};
pub(crate) use staging::{Staging, conflicts};
pub(crate) use stale::StaleOutputs;
pub(crate) use target::Output;
pub(crate) use undo::UndoFolder;
