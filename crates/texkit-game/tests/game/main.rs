//! The jobs, run through the library alone.

mod promises;
mod running;
mod support;
mod watching;
