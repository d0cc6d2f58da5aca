//! `cargo xtask windows`: the tests of the command and of `texkit-game`, built for Windows and run under Wine.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::shell::{Run, add_target, cargo, command, root, target_dir};

const TARGET: &str = "x86_64-pc-windows-gnu";

/// `args` go to `cargo test`.
pub fn run(args: &[OsString]) -> Result<()> {
    add_target(TARGET)?;
    let prefix = target_dir().join("wine");
    let wine = wine_environment(&prefix);
    command("wineboot", ["--init"]).envs(wine.clone()).run().context("this needs Wine for 64 bits")?;
    supply_random_numbers(&prefix)?;
    cargo(["test", "--locked", "--no-fail-fast", "--target", TARGET, "-p", "texkit-cli", "-p", "texkit-game"])
        .args(args)
        .envs(wine)
        .env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine")
        // Wine maps a program whose sections start on pages. Any other it reads whole, at every start.
        .env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUSTFLAGS", "-C link-arg=-Wl,--file-alignment=4096")
        // insta would ask Cargo, which a Windows program cannot start.
        .env("INSTA_WORKSPACE_ROOT", root())
        .run()
}

fn wine_environment(prefix: &Path) -> [(&'static str, PathBuf); 4] {
    [
        ("WINEPREFIX", prefix.into()),
        // Wine's own messages would mix with those that the tests read.
        ("WINEDEBUG", "-all".into()),
        // A new prefix would offer to download .NET and a browser engine.
        ("WINEDLLOVERRIDES", "mscoree,mshtml=".into()),
        // Wine takes the encoding of file names from the locale.
        ("LC_ALL", "C.UTF-8".into()),
    ]
}

/// Rust's standard library imports `ProcessPrng`. Wine 8 lacks its DLL, and every Rust program then exits in silence.
/// An older function does the same with the same arguments, so a DLL that only forwards to it serves.
fn supply_random_numbers(prefix: &Path) -> Result<()> {
    let library = prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
    if library.exists() {
        return Ok(());
    }
    let exports = prefix.join("bcryptprimitives.def");
    fs::write(&exports, "EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")?;
    command("x86_64-w64-mingw32-gcc", ["-shared", "-o"])
        .args([library, exports])
        .run()
        .context("this needs MinGW-w64's compiler")
}
