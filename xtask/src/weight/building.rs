//! The build time, size and speed of a program that decodes one VTF.

use std::path::Path;
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use texkit::{Image, Mips, Options, PixelFormat, Quality, Size, vtf};

use super::program::{Program, path_dependency};
use crate::shell::{Run, command, root, target_dir};

/// What the program may cost with one choice of features.
struct Budget {
    has_default_features: bool,
    binary_bytes: u64,
    /// The most CPU time of a clean build, as a multiple of the rival's.
    release_ratio: f64,
}

const BUDGETS: [Budget; 2] = [
    Budget { has_default_features: true, binary_bytes: 1_200_000, release_ratio: 1.0 },
    Budget { has_default_features: false, binary_bytes: 600_000, release_ratio: 0.5 },
];
const MOST_DEBUG_RATIO: f64 = 1.25;

/// It prints its best time in milliseconds. `DECODE` turns `bytes` into a `Vec<u8>` of RGBA.
const SOURCE: &str = r#"
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bytes = std::fs::read(std::env::args().nth(1).ok_or("name a file")?)?;
    let mut best = f64::MAX;
    for _ in 0..if cfg!(debug_assertions) { 2 } else { 200 } {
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

/// Measures every choice of features, and then fails if any is over its budget.
pub fn measure() -> Result<()> {
    BUDGETS.map(measure_against).into_iter().collect()
}

fn measure_against(budget: Budget) -> Result<()> {
    let Budget { has_default_features, binary_bytes, release_ratio: most_release_ratio } = budget;
    println!("With default-features = {has_default_features}:");
    let texture = target_dir().join("weight/dxt5.vtf");
    fs::create_dir_all(target_dir().join("weight"))?;
    fs::write(&texture, dxt5_texture()?)?;
    println!(
        "| Crate | Debug build | Release build | Stripped binary | Decoding, debug | Decoding, release |"
    );
    println!("|---|--:|--:|--:|--:|--:|");
    let crates = [
        ("tex-vtf", path_dependency(root(), "tex-vtf", has_default_features), OUR_DECODE),
        ("vtf", "vtf = \"=0.4.1\"".into(), RIVAL_DECODE),
    ];
    let programs = crates.iter().map(|(name, dependency, decode)| {
        let manifest = format!("{dependency}\n[profile.release]\nstrip = true");
        Program::new(name, &manifest, &SOURCE.replace("DECODE", decode))
    });
    let programs = programs.collect::<Result<Vec<_>>>()?;
    let debugs = build_together(&programs, "dev", "debug", &texture)?;
    let releases = build_together(&programs, "release", "release", &texture)?;
    for (((name, ..), debug), release) in crates.iter().zip(&debugs).zip(&releases) {
        println!(
            "| {name} | {:.0} s | {:.0} s | {:.2} MB | {:.0} ms | {:.2} ms |",
            debug.cpu_seconds,
            release.cpu_seconds,
            release.binary_bytes as f64 / 1e6,
            debug.decode_milliseconds,
            release.decode_milliseconds
        );
    }

    let [debug_ratio, release_ratio] =
        [&debugs, &releases].map(|builds| builds[0].cpu_seconds / builds[1].cpu_seconds);
    println!(
        "Beside vtf, the debug build takes {debug_ratio:.2} times as long, and the release build {release_ratio:.2}"
    );
    ensure!(releases[0].binary_bytes <= binary_bytes, "the binary is over {binary_bytes} bytes");
    ensure!(debug_ratio <= MOST_DEBUG_RATIO, "the debug build may take {MOST_DEBUG_RATIO} times as long");
    ensure!(
        release_ratio <= most_release_ratio,
        "the release build may take {most_release_ratio} times as long"
    );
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
fn build_together(programs: &[Program], profile: &str, folder: &str, texture: &Path) -> Result<Vec<Build>> {
    let times = thread::scope(|scope| {
        let builds: Vec<_> =
            programs.iter().map(|program| scope.spawn(|| clean_build(program, profile))).collect();
        builds
            .into_iter()
            .map(|build| build.join().expect("a build does not panic"))
            .collect::<Result<Vec<_>>>()
    })?;
    let measure = |(program, cpu_seconds): (&Program, f64)| {
        let binary = program.binary(folder);
        let decode_milliseconds = command(&binary, [texture]).read()?.trim().parse()?;
        Ok(Build { cpu_seconds, binary_bytes: fs::metadata(binary)?.len(), decode_milliseconds })
    };
    programs.iter().zip(times).map(measure).collect()
}

/// Builds from nothing on one core, and gives the seconds of CPU time that GNU time counts.
fn clean_build(program: &Program, profile: &str) -> Result<f64> {
    let (target, report) = (program.dir.join("target"), program.dir.join("time.txt"));
    if target.exists() {
        fs::remove_dir_all(&target)?;
    }
    command("time", ["--format", "%U %S", "--output"])
        .arg(&report)
        .arg(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["build", "--quiet", "--offline", "--jobs", "1", "--profile", profile])
        .env("CARGO_TARGET_DIR", &target)
        .current_dir(&program.dir)
        .run()
        .context("building needs GNU time")?;
    Ok(fs::read_to_string(report)?.split_whitespace().map(str::parse::<f64>).sum::<Result<_, _>>()?)
}
