//! What every command needs.

use texkit::Limits;

use crate::console::Console;

pub struct Session {
    pub console: Console,
    pub limits: Limits,
}
