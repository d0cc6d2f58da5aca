//! `cargo xtask dist` and `cargo xtask install-check`.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::shell::{Run, cargo, command, host, python, release_binary, root, target_dir};
use crate::workspace;

pub fn dist() -> Result<()> {
    let (texkit, dist) = (release_binary()?, target_dir().join("dist"));
    let name = format!("texkit-{}-{}", env!("CARGO_PKG_VERSION"), host()?);
    let folder = dist.join(&name);
    fs::create_dir_all(folder.join("completions"))?;
    fs::copy(&texkit, folder.join(format!("texkit{EXE_SUFFIX}")))?;
    for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
        fs::copy(root().join(file), folder.join(file))?;
    }
    for (shell, file) in
        [("bash", "texkit.bash"), ("zsh", "_texkit"), ("fish", "texkit.fish"), ("powershell", "_texkit.ps1")]
    {
        fs::write(folder.join("completions").join(file), command(&texkit, ["completions", shell]).read()?)?;
    }
    fs::write(folder.join("texkit.1"), command(&texkit, ["man"]).read()?)?;
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    // `-a` takes the kind from the name. Windows's own tar writes zips, and Git's, which may come first on the path, does not.
    let tar = match std::env::var_os("SystemRoot") {
        Some(windows) => Path::new(&windows).join("System32/tar.exe"),
        None => "tar".into(),
    };
    command(tar, ["-a", "-cf", &archive, &name]).current_dir(&dist).run()?;
    println!("{}", dist.join(archive).display());
    Ok(())
}

/// Installs the command outside the checkout, from a wheel, from the packaged crates and from the last commit, and converts
/// `texture` with each.
pub fn install_check(texture: &Path) -> Result<()> {
    wheel_check(&std::path::absolute(texture)?)?;
    cargo(["package", "--quiet", "--workspace", "--exclude", "xtask", "--allow-dirty"]).run()?;
    let (scratch, texture) = (tempfile::tempdir()?, std::path::absolute(texture)?);
    let (mut patches, mut cli) = (Vec::new(), String::new());
    for package in workspace::published()? {
        let folder = format!("{}-{}", package.name, package.version);
        command("tar", ["-xzf"])
            .arg(target_dir().join(format!("package/{folder}.crate")))
            .current_dir(&scratch)
            .run()?;
        for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
            ensure!(scratch.path().join(&folder).join(file).is_file(), "{folder} lacks {file}");
        }
        match &*package.name {
            "texkit-cli" => cli = folder,
            // The packages name each other by version, and no registry has them yet.
            name => patches.extend([
                "--config".into(),
                format!("patch.crates-io.{name}.path='{}'", scratch.path().join(folder).display()),
            ]),
        }
    }

    let from_packages: Vec<_> = ["--path".into(), cli].into_iter().chain(patches).collect();
    let from_git = ["--locked", "--git", &format!("file://{}", root().display()), "texkit-cli"]
        .map(String::from)
        .to_vec();
    for (name, source) in [("packages", from_packages), ("git", from_git)] {
        cargo(["install", "--quiet", "--root", name, "--target-dir"])
            .arg(target_dir().join("install"))
            .args(source)
            .current_dir(&scratch)
            .run()?;
        let (texkit, picture) =
            (scratch.path().join(name).join("bin/texkit"), scratch.path().join(format!("{name}.png")));
        command(&texkit, ["convert"]).arg(&texture).arg("-o").arg(&picture).run()?;
        let (width, height) = image::image_dimensions(&picture)?;
        println!("installed from {name}, and converted {} to a PNG of {width}x{height}", texture.display());
    }
    Ok(())
}

/// Installs the wheel in a new environment, and reads `texture` with its module and with its command.
fn wheel_check(texture: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let python = python(&["pip"])?;
    command(&python, ["-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", "wheels"])
        .arg(root().join("crates/texkit-py"))
        .env("CARGO_TARGET_DIR", target_dir().join("install"))
        .current_dir(&scratch)
        .run()?;
    let wheel = fs::read_dir(scratch.path().join("wheels"))?.next().context("pip made no wheel")??.path();
    command(&python, ["-m", "venv", "environment"]).current_dir(&scratch).run()?;
    let programs = scratch.path().join("environment").join(if cfg!(windows) { "Scripts" } else { "bin" });
    command(programs.join("pip"), ["install", "--quiet"]).arg(wheel).run()?;

    let picture = scratch.path().join("wheel.png");
    command(programs.join("texkit"), ["convert"]).arg(texture).arg("-o").arg(&picture).run()?;
    let (width, height) = image::image_dimensions(&picture)?;
    let decode = "import sys, texkit; print(texkit.open(sys.argv[1]).decode().shape)";
    let shape = command(programs.join("python"), ["-c", decode]).arg(texture).current_dir(&scratch).read()?;
    ensure!(shape.trim() == format!("({height}, {width}, 4)"), "the array's shape is {shape}");
    println!(
        "installed from a wheel, and converted {} to a PNG and an array of {width}x{height}",
        texture.display()
    );
    Ok(())
}
