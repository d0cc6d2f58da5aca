//! What a job reads: the [`Store`] that the user names, and the [`Catalog`] that every job starts from.

mod items;
mod masks;
mod reading;
mod store;

pub use items::{Catalog, Item};
pub(crate) use masks::{MASK_SUFFIX, mask_beside, masks_among};
pub(crate) use reading::Input;
pub use store::Store;
