//! `cargo xtask lint`: checks what the workspace's own clippy does not see.

use anyhow::Result;

use crate::shell::{Run, cargo, command, python, root, target_dir};

/// The linters, and the libraries whose types they check. The versions are exact, since a new one brings new rules.
const PYTHON_LINTERS: &[&str] = &["ruff==0.17.8", "mypy==2.5.0", "numpy==2.4.6", "pillow==13.0.0"];

pub fn run() -> Result<()> {
    let python = python(PYTHON_LINTERS)?;
    for tool in [&["ruff", "check"][..], &["mypy", "--config-file", "xtask/scripts/mypy.ini"]] {
        command(&python, ["-m"]).args(tool).arg("xtask/scripts").current_dir(root()).run()?;
    }
    for manifest in ["crates/bench/Cargo.toml", "crates/fuzz/Cargo.toml"] {
        cargo(["fmt", "--check", "--manifest-path", manifest]).run()?;
        cargo(["clippy", "--quiet", "--locked", "--manifest-path", manifest, "--target-dir"])
            .arg(target_dir().join("lint"))
            .args(["--", "-D", "warnings"])
            // Clippy links nothing, so naming any file as the library spares it the build of libFuzzer's C++.
            .env("CUSTOM_LIBFUZZER_PATH", root().join("Cargo.toml"))
            .run()?;
    }
    command("actionlint", ["-no-color"]).current_dir(root()).run()
}
