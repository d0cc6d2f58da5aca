//! A module for each job: its options, and a `plan` that says what is done to each input.

mod audit;
mod build;
mod choices;
mod compare;
mod convert;
mod copy;
mod create;
mod extract;
mod inspect;
mod material;
mod overview;
mod pack;
mod preview;
mod replace;
mod shrink;

pub use audit::Audit;
pub use build::Build;
pub use choices::check_encoding;
pub use compare::Compare;
pub use convert::Convert;
pub use copy::Unpack;
pub use create::{Arrangement, Create};
pub use extract::Extract;
pub use inspect::{Info, Validate};
pub use pack::Pack;
pub use preview::Preview;
pub use replace::Replace;
#[cfg(feature = "watch")]
pub(crate) use replace::Round;
pub use shrink::Shrink;
