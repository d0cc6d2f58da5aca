//! CRI's CPK: tables of typed columns that say where the files lie. It is only read.

mod crilayla;
mod read;
mod table;

pub(crate) use read::Cpk;
