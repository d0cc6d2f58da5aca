//! What the fuzz targets do with their input.

#![forbid(unsafe_code)]

mod archives;
mod containers;
mod kernels;
mod pictures;
mod source;

pub use archives::archive;
pub use containers::container;
pub use kernels::kernels;
pub use pictures::picture;
pub use source::source;

/// libFuzzer's hook aborts at any panic, even one of another library that texkit catches and reports as damage.
/// Under the usual hook, only a panic that leaves the target is a finding.
fn allow_caught_panics() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| drop(std::panic::take_hook()));
}
