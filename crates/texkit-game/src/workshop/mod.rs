//! Painting a game one texture at a time. All state lies in the folder of pictures, so a front end, a paint
//! program and [`Replace`](crate::Replace) work on the same files.

mod bench;
mod folder;
mod forms;
mod incoming;
mod survey;

pub use bench::Workshop;
pub use incoming::Answers;
pub use survey::PictureFile;
