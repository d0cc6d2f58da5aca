//! `cargo xtask targets`: the oldest supported compiler, and other machines.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{Run, add_target, cargo, command, root, target_dir};
use crate::workspace;

const WASM: &str = "wasm32-unknown-unknown";
const ARM: &str = "aarch64-unknown-linux-gnu";
const WINDOWS: &str = "x86_64-pc-windows-msvc";

/// The libraries with features that need threads, folders or sockets, which WebAssembly lacks.
const NEED_A_SYSTEM: [&str; 2] = ["texkit-game", "texkit-view"];

/// conda-forge has the standard library of all three targets for this version.
const CROSS_VERSION: &str = "1.94";

pub fn run() -> Result<()> {
    let libraries = workspace::libraries()?;
    let version =
        libraries[0].rust_version.as_deref().context("the workspace states no minimum Rust version")?;
    let oldest = toolchain(version, &[])?;
    cargo_of(&oldest, version, &["check", "--quiet", "--locked", "--workspace", "--all-features"]).run()?;

    let cross = toolchain(CROSS_VERSION, &[WASM, ARM, WINDOWS])?;
    let cargo = |args: &[&str]| cargo_of(&cross, CROSS_VERSION, args);
    let for_wasm = libraries.iter().filter(|library| !NEED_A_SYSTEM.contains(&&*library.name));
    cargo(&["check", "--quiet", "--all-features", "--target", WASM])
        .args(for_wasm.flat_map(|library| ["-p", &library.name]))
        .run()?;
    for target in [ARM, WINDOWS] {
        cargo(&["check", "--quiet", "--workspace", "--all-targets", "--all-features", "--target", target])
            .run()?;
    }
    // The tests of the kernels compare them with independent decoders, and with PSNRs recorded on x86.
    cargo(&["test", "--quiet", "--release", "--tests", "-p", "tex-codecs", "--target", ARM])
        .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc")
        .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", "qemu-aarch64 -L /usr/aarch64-linux-gnu")
        .run()
        .context("the NEON tests need Debian's qemu-user and gcc-aarch64-linux-gnu")
}

pub fn check_game_for_wasm() -> Result<()> {
    add_target(WASM)?;
    cargo(["check", "--quiet", "--locked", "-p", "texkit-game", "--no-default-features", "--target", WASM])
        .run()
}

fn cargo_of(bin: &Path, version: &str, args: &[&str]) -> Command {
    println!("Rust {version}: cargo {}", args.join(" "));
    let mut cargo = command(bin.join("cargo"), args);
    cargo
        .current_dir(root())
        .env("RUSTC", bin.join("rustc"))
        .env("CARGO_TARGET_DIR", target_dir().join("targets"));
    cargo
}

/// The folder of that version's programs, from rustup or else from conda-forge.
fn toolchain(version: &str, targets: &[&str]) -> Result<PathBuf> {
    let from_conda = target_dir().join(format!("rust-{version}"));
    if from_conda.join("bin/rustc").exists() {
        return Ok(from_conda.join("bin"));
    }
    let mut rustup = command("rustup", ["toolchain", "install", version, "--profile", "minimal"]);
    if rustup.args(targets.iter().flat_map(|target| ["--target", target])).read().is_ok() {
        let rustc =
            PathBuf::from(command("rustup", ["which", "--toolchain", version, "rustc"]).read()?.trim());
        return Ok(rustc.with_file_name(""));
    }
    command("micromamba", ["create", "--yes", "--quiet", "--channel", "conda-forge", "--prefix"])
        .arg(&from_conda)
        .arg(format!("rust={version}"))
        .args(targets.iter().map(|target| format!("rust-std-{target}={version}")))
        .run()
        .context("neither rustup nor micromamba could install the toolchain")?;
    Ok(from_conda.join("bin"))
}
