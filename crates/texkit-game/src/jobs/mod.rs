//! One module for each job.

mod compare;
mod convert;
mod copy;
mod create;
mod extract;
mod inspect;
mod overview;
mod preview;
pub mod replace;
mod shrink;

pub use compare::Compare;
pub use convert::Convert;
pub use copy::{Pack, Unpack};
pub use create::{Arrangement, Create};
pub use extract::Extract;
pub use inspect::{Info, Validate};
pub use preview::Preview;
pub use replace::Replace;
pub use shrink::Shrink;
