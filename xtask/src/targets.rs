//! `cargo xtask targets`: the oldest supported compiler, and other machines.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{Run, command, root, target_dir};
use crate::workspace;

const WASM: &str = "wasm32-unknown-unknown";
const ARM: &str = "aarch64-unknown-linux-gnu";
const WINDOWS: &str = "x86_64-pc-windows-msvc";

pub fn run() -> Result<()> {
    let libraries = workspace::libraries()?;
    let version =
        libraries[0].rust_version.as_deref().context("the workspace states no minimum Rust version")?;
    let bin = toolchain(version)?;
    let cargo = |args: &[&str]| -> Command {
        println!("Rust {version}: cargo {}", args.join(" "));
        let mut cargo = command(bin.join("cargo"), args);
        cargo
            .current_dir(root())
            .env("RUSTC", bin.join("rustc"))
            .env("CARGO_TARGET_DIR", target_dir().join("targets"));
        cargo
    };

    cargo(&["check", "--quiet", "--locked", "--workspace", "--all-features"]).run()?;
    cargo(&["check", "--quiet", "--all-features", "--target", WASM])
        .args(libraries.iter().flat_map(|library| ["-p", &library.name]))
        .run()?;
    for target in [ARM, WINDOWS] {
        cargo(&["check", "--quiet", "--workspace", "--all-targets", "--all-features", "--target", target])
            .run()?;
    }
    // The tests of the kernels compare them with independent decoders, and with hashes and PSNRs recorded on x86.
    cargo(&["test", "--quiet", "--release", "--tests", "-p", "tex-codecs", "--target", ARM])
        .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc")
        .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", "qemu-aarch64 -L /usr/aarch64-linux-gnu")
        .run()
        .context("the NEON tests need Debian's qemu-user and gcc-aarch64-linux-gnu")
}

/// The folder of that version's programs, from rustup or else from conda-forge.
fn toolchain(version: &str) -> Result<PathBuf> {
    let from_conda = target_dir().join(format!("rust-{version}"));
    if from_conda.join("bin/rustc").exists() {
        return Ok(from_conda.join("bin"));
    }
    let targets = [WASM, ARM, WINDOWS];
    if command(
        "rustup",
        ["toolchain", "install", version, "--profile", "minimal", "--target", &targets.join(",")],
    )
    .read()
    .is_ok()
    {
        let rustc =
            PathBuf::from(command("rustup", ["which", "--toolchain", version, "rustc"]).read()?.trim());
        return Ok(rustc.with_file_name(""));
    }
    command("micromamba", ["create", "--yes", "--quiet", "--channel", "conda-forge", "--prefix"])
        .arg(&from_conda)
        .arg(format!("rust={version}"))
        .args(targets.map(|target| format!("rust-std-{target}={version}")))
        .run()
        .context("neither rustup nor micromamba could install the toolchain")?;
    Ok(from_conda.join("bin"))
}
