//! The jobs, run through the library alone.

mod memory;
mod promises;
mod running;
mod support;
mod watching;
