//! The built command, run as a user would.

mod contract;
#[cfg(unix)]
mod faults;
mod folders;
mod manual;
mod modding;
mod single_files;
mod support;
