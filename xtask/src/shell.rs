//! Running other programs.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

pub fn command(program: impl AsRef<OsStr>, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
    let mut command = Command::new(program);
    command.args(args);
    command
}

/// Cargo, in the workspace.
pub fn cargo(args: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
    let mut cargo = command(env::var_os("CARGO").unwrap_or("cargo".into()), args);
    cargo.current_dir(root());
    cargo
}

pub fn target_dir() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Builds the command as a user would, and gives its path. The variable `TEXKIT` may name another one.
pub fn release_binary() -> Result<PathBuf> {
    if let Some(path) = env::var_os("TEXKIT") {
        return Ok(path.into());
    }
    cargo(["build", "--release", "--quiet", "--bin", "texkit"]).run()?;
    Ok(target_dir().join("release").join(format!("texkit{}", env::consts::EXE_SUFFIX)))
}

pub trait Run {
    /// Runs it on this terminal, and fails if it does.
    fn run(&mut self) -> Result<()>;

    /// Gives what it prints. If it fails, its messages are in the error.
    fn read(&mut self) -> Result<String>;
}

impl Run for Command {
    fn run(&mut self) -> Result<()> {
        let status = self.status().with_context(|| format!("cannot start {:?}", self.get_program()))?;
        ensure!(status.success(), "{self:?} ended with {status}");
        Ok(())
    }

    fn read(&mut self) -> Result<String> {
        let output = self
            .stdin(Stdio::null())
            .output()
            .with_context(|| format!("cannot start {:?}", self.get_program()))?;
        ensure!(
            output.status.success(),
            "{}: {}",
            output.status,
            String::from_utf8_lossy(&output.stderr).trim_end()
        );
        Ok(String::from_utf8(output.stdout)?)
    }
}

/// This machine's target triple.
pub fn host() -> Result<String> {
    Ok(command("rustc", ["--print", "host-tuple"]).read()?.trim().into())
}

/// Gives this compiler the standard library of `target`, unless it has it.
pub fn add_target(target: &str) -> Result<()> {
    let libraries = command("rustc", ["--print", "target-libdir", "--target", target]).read()?;
    if Path::new(libraries.trim()).is_dir() {
        return Ok(());
    }
    command("rustup", ["target", "add", target]).run()
}

/// Python with `packages`, in an environment of its own under the target folder.
pub fn python(packages: &[&str]) -> Result<PathBuf> {
    let environment = target_dir().join("python");
    let python = environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        command("python3", ["-m", "venv", "--system-site-packages"]).arg(&environment).run()?;
    }
    command(&python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"])
        .args(packages)
        .run()?;
    Ok(python)
}

pub fn script(name: &str) -> PathBuf {
    root().join("xtask/scripts").join(name)
}
