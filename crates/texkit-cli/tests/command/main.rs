//! The built command, run as a user would.

mod archives;
mod building;
mod contract;
mod cubes;
#[cfg(unix)]
mod faults;
mod folders;
mod inputs;
mod jobs;
mod keeping;
mod loading;
mod manual;
mod minecraft;
mod modding;
mod record;
mod roles;
mod shrinking;
mod single_files;
mod support;
mod swatches;
mod using;
mod values;
mod viewer;
mod windows;
