//! The built command, run as a user would.

mod archives;
mod contract;
#[cfg(unix)]
mod faults;
mod folders;
mod inputs;
mod jobs;
mod manual;
mod modding;
mod record;
mod single_files;
mod support;
mod values;
mod viewer;
