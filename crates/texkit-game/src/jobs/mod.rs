//! A module for each job: its options, and a `plan` that says what is done to each input.

mod choices;
mod compare;
mod convert;
mod copy;
mod create;
mod extract;
mod inspect;
mod material;
mod overview;
mod preview;
mod replace;
mod shrink;

pub use compare::Compare;
pub use convert::Convert;
pub use copy::{Pack, Unpack};
pub use create::{Arrangement, Create};
pub use extract::Extract;
pub use inspect::{Info, Validate};
pub use preview::Preview;
pub use replace::Replace;
#[cfg(feature = "watch")]
pub(crate) use replace::Round;
pub use shrink::Shrink;
