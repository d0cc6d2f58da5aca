//! The build time, size and speed of a program that decodes one VTF, with the features for only that.

use std::path::Path;
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use texkit::{Image, Mips, Options, PixelFormat, Quality, Size, vtf};

use super::program::{Program, path_dependency};
use crate::shell::{Run, command, root, target_dir};

const MOST_BINARY_BYTES: u64 = 600_000;
/// The most CPU time of a clean release build, as a multiple of the rival's.
const MOST_RELEASE_RATIO: f64 = 0.5;

/// It prints its best time in milliseconds. `DECODE` turns `bytes` into a `Vec<u8>` of RGBA.
const SOURCE: &str = r#"
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bytes = std::fs::read(std::env::args().nth(1).ok_or("name a file")?)?;
    let mut best = f64::MAX;
    for _ in 0..200 {
        let start = std::time::Instant::now();
        let pixels: Vec<u8> = std::hint::black_box(DECODE);
        best = best.min(start.elapsed().as_secs_f64());
        assert_eq!(pixels.len(), 1024 * 1024 * 4);
    }
    println!("{}", best * 1e3);
    Ok(())
}
"#;
const OUR_DECODE: &str =
    "tex_vtf::Vtf::parse(&bytes)?.surface(Default::default())?.decode_rgba8()?.into_samples()";
const RIVAL_DECODE: &str = "vtf::from_bytes(&bytes)?.highres_image.decode(0)?.into_bytes()";

struct Build {
    cpu_seconds: f64,
    binary_bytes: u64,
    decode_milliseconds: f64,
}

pub fn measure() -> Result<()> {
    let texture = target_dir().join("weight/dxt5.vtf");
    fs::create_dir_all(target_dir().join("weight"))?;
    fs::write(&texture, dxt5_texture()?)?;
    println!("| Crate | Release build | Stripped binary | Decoding |");
    println!("|---|--:|--:|--:|");
    let crates = [
        ("tex-vtf", path_dependency(root(), "tex-vtf", false), OUR_DECODE),
        ("vtf", "vtf = \"=0.4.1\"".into(), RIVAL_DECODE),
    ];
    let programs = crates.iter().map(|(name, dependency, decode)| {
        let manifest = format!("{dependency}\n[profile.release]\nstrip = true");
        Program::new(name, &manifest, &SOURCE.replace("DECODE", decode))
    });
    let programs = programs.collect::<Result<Vec<_>>>()?;
    let builds = build_together(&programs, &texture)?;
    for ((name, ..), build) in crates.iter().zip(&builds) {
        let megabytes = build.binary_bytes as f64 / 1e6;
        println!(
            "| {name} | {:.0} s | {megabytes:.2} MB | {:.2} ms |",
            build.cpu_seconds, build.decode_milliseconds
        );
    }

    let ratio = builds[0].cpu_seconds / builds[1].cpu_seconds;
    println!("The build takes {ratio:.2} of the time of vtf's");
    ensure!(builds[0].binary_bytes <= MOST_BINARY_BYTES, "the binary is over {MOST_BINARY_BYTES} bytes");
    ensure!(ratio <= MOST_RELEASE_RATIO, "the build may take {MOST_RELEASE_RATIO} of that time");
    Ok(())
}

fn dxt5_texture() -> Result<Vec<u8>> {
    let picture =
        Image::from_fn(Size::new(1024, 1024), |x, y| [x, y, x ^ y, x + y].map(|value| value as u8))?;
    let options =
        Options::new().with_format(PixelFormat::BC3).with_quality(Quality::Fast).with_mips(Mips::None);
    Ok(vtf::Builder::new().build(picture, &options)?.into_bytes())
}

/// Builds the programs at the same time, so that a machine whose speed drifts treats them alike.
///
/// The slower build ends alone, which draws a ratio towards 1 but cannot carry it past 1.
fn build_together(programs: &[Program], texture: &Path) -> Result<Vec<Build>> {
    let times = thread::scope(|scope| {
        let builds: Vec<_> = programs.iter().map(|program| scope.spawn(|| clean_build(program))).collect();
        builds
            .into_iter()
            .map(|build| build.join().expect("a build does not panic"))
            .collect::<Result<Vec<_>>>()
    })?;
    let measure = |(program, cpu_seconds): (&Program, f64)| {
        let binary = program.binary("release");
        let decode_milliseconds = command(&binary, [texture]).read()?.trim().parse()?;
        Ok(Build { cpu_seconds, binary_bytes: fs::metadata(binary)?.len(), decode_milliseconds })
    };
    programs.iter().zip(times).map(measure).collect()
}

/// Builds from nothing on one core, and gives the seconds of CPU time that GNU time counts.
fn clean_build(program: &Program) -> Result<f64> {
    let (target, report) = (program.dir.join("target"), program.dir.join("time.txt"));
    if target.exists() {
        fs::remove_dir_all(&target)?;
    }
    command("time", ["--format", "%U %S", "--output"])
        .arg(&report)
        .arg(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["build", "--quiet", "--offline", "--jobs", "1", "--release"])
        .env("CARGO_TARGET_DIR", &target)
        .current_dir(&program.dir)
        .run()
        .context("building needs GNU time")?;
    Ok(fs::read_to_string(report)?.split_whitespace().map(str::parse::<f64>).sum::<Result<_, _>>()?)
}
