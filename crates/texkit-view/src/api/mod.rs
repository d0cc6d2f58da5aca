//! The requests of the page. `page/api.js` is their other end. They are no part of the compatibility promise.

mod call;
mod content;
mod describe;
mod download;
mod list;
mod make;
mod paint;
mod pixels;
mod results;
mod routes;
mod start;
mod subject;

pub use call::Call;
pub use routes::{answer, is_large};
