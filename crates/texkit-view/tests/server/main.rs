//! The server, as the page talks to it.

mod access;
mod looking;
mod making;
mod painting;
mod support;
