//! The record: what was extracted, applied in place and written, kept beside the pictures. From it follows the
//! answer to "is this picture painted?".
//!
//! `line`, `contents`, `file` and `records` are the file, from its lines up. `history` is what it knows of one
//! texture. `verdict` is the pure rule for one picture, `examiner` gathers the facts for it, and `judgement` sums up
//! the pictures of one texture.

mod contents;
mod examiner;
mod file;
mod fingerprint;
mod history;
mod judgement;
mod line;
mod projection;
mod records;
mod verdict;

pub(crate) use examiner::{Examiner, KnownTexture, Originals};
pub(crate) use fingerprint::Fingerprint;
pub(crate) use judgement::Judgement;
pub(crate) use line::{Built, BuiltFile, Extracted, Region, SizeFrom};
pub(crate) use projection::projection_of;
pub(crate) use records::Records;
