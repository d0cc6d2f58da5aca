//! Running a job's tasks on every thread, with the outcomes in the order of the inputs.

mod events;
mod plan;

pub use events::{Event, Summary};
pub use plan::Plan;
pub(crate) use plan::{Context, Work};
