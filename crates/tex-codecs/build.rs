//! Sets `cfg(optimized)` at every `opt-level` but 0.
//!
//! A kernel's steps must be inlined to keep its instruction set. Without the optimiser that gains
//! little, and it multiplies both the build time and the kernel's stack frame.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(optimized)");
    if std::env::var_os("OPT_LEVEL").is_none_or(|level| level != "0") {
        println!("cargo::rustc-cfg=optimized");
    }
}
