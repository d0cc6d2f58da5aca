//! The server, as the page talks to it.

mod access;
mod changing;
mod dropping;
mod looking;
mod making;
mod painting;
mod starting;
mod support;
mod writing;
