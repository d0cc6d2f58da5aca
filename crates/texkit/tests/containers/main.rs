//! What every container promises, tested on all of them at once.

mod building;
mod converting;
mod damage;
mod editing;
mod format_table;
mod gpu;
mod image_interop;
mod omissions;
mod painting_levels;
mod partial_reading;
mod pictures;
mod png_size;
mod projecting;
mod raw_bytes;
mod rdo;
mod readers;
mod shrinking;
mod support;
mod testdata;
