//! Keeping another library's panic from ending the program.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Error, Result};

/// Runs a decoder that is not ours on untrusted bytes. Its panic becomes an error which says that `what` is damaged.
///
/// The caller must drop whatever `decode` may have left half changed. The program's panic hook still runs.
pub fn without_panics<T>(what: impl Display, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause is given");
        Err(Error::invalid(format!("{what} is damaged, and its decoder gave up: {cause}")))
    })
}
