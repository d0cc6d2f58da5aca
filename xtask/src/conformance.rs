//! `cargo xtask conformance`.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use texkit::picture::Reader;
use texkit::{Image, Limits, Shape, TextureFile};

use crate::corpus::{self, Case, Expectation};
use crate::shell::{Run, command, release_binary};

pub fn run(dir: &Path) -> Result<()> {
    let (cases, texkit, mut failed) = (corpus::read(dir)?, release_binary()?, 0);
    for case in &cases {
        if let Err(error) = check(case, &texkit) {
            println!("FAIL {}: {error:#}", case.file.display());
            failed += 1;
        }
    }
    println!("{} of {} cases pass", cases.len() - failed, cases.len());
    ensure!(failed == 0, "{failed} cases fail");
    Ok(())
}

fn check(case: &Case, texkit: &Path) -> Result<()> {
    if let Some(kind) = &case.kind {
        return crate::archives::check(case, kind);
    }
    let bytes = fs::read(&case.file)?;
    if case.is_picture() {
        return check_picture(case, texkit, &bytes);
    }
    let extension = case.file.extension().unwrap_or_default().to_string_lossy();
    let parsed = TextureFile::parse(&bytes).and_then(|file| match file {
        TextureFile::Stex(stex) => stex.with_extension_hint(&extension).map(TextureFile::from),
        file => Ok(file),
    });
    if let Some(cause) = &case.reject {
        let decoded = parsed
            .clone()
            .and_then(|file| file.surfaces().try_for_each(|loaded| loaded?.1.decode_rgba8().map(drop)));
        ensure!(decoded.is_err(), "it decodes, although: {cause}");
        // A wrapped texture is none to a parser, but to the command it is an archive of one entry.
        let wrapper = tex_archive::Kind::detect(&tex_archive::Source::from_bytes(bytes.clone()));
        if wrapper.is_ok_and(|kind| kind.is_some_and(tex_archive::Kind::is_wrapper)) {
            let line = command(texkit, ["validate", "--json"]).arg(&case.file).read()?;
            let path = serde_json::from_str::<serde_json::Value>(&line)?["path"]
                .as_str()
                .map(std::path::PathBuf::from);
            ensure!(
                path.is_some_and(|path| path.parent() == Some(&case.file)),
                "it is not read as an archive"
            );
            return Ok(());
        }
        let status = command(texkit, ["validate"]).arg(&case.file).output()?.status;
        ensure!(matches!(status.code(), Some(3 | 4)), "validate ends with {status}, although: {cause}");
        return if parsed.is_ok() { converts_to_itself(case, texkit, &bytes) } else { Ok(()) };
    }

    let file = parsed?;
    check_shapes(case, file.textures().iter().map(|info| info.shape()).collect())?;
    if case.args.is_empty() {
        for expectation in &case.expect {
            let found = file.surface(expectation.index())?.decode_rgba8()?;
            check_pixels(&found, expectation).with_context(|| expectation.index().to_string())?;
        }
    } else {
        converts_as_expected(case, texkit)?;
    }
    converts_to_itself(case, texkit, &bytes)?;
    survives_its_own_pictures(case, texkit, &bytes)
}

fn check_picture(case: &Case, texkit: &Path, bytes: &[u8]) -> Result<()> {
    let read = Reader::new(bytes, Limits::default()).and_then(|reader| Ok(reader.read()?.0));
    let Some(cause) = &case.reject else {
        check_shapes(case, vec![read?.shape()])?;
        return converts_as_expected(case, texkit);
    };
    ensure!(read.is_err(), "it decodes, although: {cause}");
    let exit = crate::damage::exit_of_reading(texkit, &case.file, true)?;
    ensure!(matches!(exit, Some(3 | 4)), "convert ends with {exit:?}, although: {cause}");
    Ok(())
}

fn check_shapes(case: &Case, found: Vec<Shape>) -> Result<()> {
    let listed: Vec<Shape> = case.textures.iter().map(|&shape| shape.into()).collect();
    ensure!(found == listed, "the shapes are {found:?}, expected {listed:?}");
    Ok(())
}

fn converts_as_expected(case: &Case, texkit: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    for (expectation, number) in case.expect.iter().zip(0..) {
        let picture = scratch.path().join(format!("{number}.png"));
        // A corpus lists stored values.
        let mut convert = command(texkit, ["convert", "--raw"]);
        convert.arg(&case.file).args(&case.args).args(expectation.options()).arg("-o").arg(&picture);
        convert.read().context("convert to PNG")?;
        let found = Image::try_from(image::open(picture)?.into_rgba8())?;
        check_pixels(&found, expectation).with_context(|| expectation.index().to_string())?;
    }
    Ok(())
}

fn check_pixels(found: &Image, expectation: &Expectation) -> Result<()> {
    let expected = image::open(&expectation.png)?.into_rgba8();
    let size = (found.size().width(), found.size().height());
    ensure!(size == expected.dimensions(), "the size is {size:?}, expected {:?}", expected.dimensions());
    for (x, y, &image::Rgba(expected)) in expected.enumerate_pixels() {
        let first = if expectation.ignore_hidden_rgb && expected[3] == 0 { 3 } else { 0 };
        let mut channels = first..if expectation.ignore_alpha { 3 } else { 4 };
        let pixel = found[(x, y)];
        let close =
            channels.all(|channel| pixel[channel].abs_diff(expected[channel]) <= expectation.tolerance);
        ensure!(close, "pixel {x},{y} is {pixel:?}, expected {expected:?} within {}", expectation.tolerance);
    }
    Ok(())
}

fn converts_to_itself(case: &Case, texkit: &Path, bytes: &[u8]) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let copy = scratch.path().join(case.file.file_name().unwrap_or_default());
    command(texkit, ["convert"]).arg(&case.file).arg("-o").arg(&copy).read().context("convert")?;
    ensure!(fs::read(copy)? == bytes, "convert to the same container changes the bytes");
    Ok(())
}

/// `replace` with the file's first picture gives the same bytes, and with all its pictures writes nothing.
fn survives_its_own_pictures(case: &Case, texkit: &Path, bytes: &[u8]) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let [first, pictures, modded] = ["first.png", "pictures", "mod"].map(|name| scratch.path().join(name));
    let copy = scratch.path().join(case.file.file_name().unwrap_or_default());
    command(texkit, ["convert"])
        .arg(&case.file)
        .args(&case.args)
        .arg("-o")
        .arg(&first)
        .read()
        .context("convert to PNG")?;
    command(texkit, ["replace"])
        .args([&case.file, &first])
        .args(&case.args)
        .arg("-o")
        .arg(&copy)
        .read()
        .context("replace")?;
    ensure!(fs::read(copy)? == bytes, "replace with the file's own picture changes the bytes");

    command(texkit, ["extract", "--all-mips"])
        .arg(&case.file)
        .args(&case.args)
        .arg("-o")
        .arg(&pictures)
        .read()
        .context("extract")?;
    let report = command(texkit, ["replace", "--json"])
        .args([&case.file, &pictures])
        .arg("-o")
        .arg(&modded)
        .read()
        .context("replace")?;
    ensure!(!modded.exists(), "replace with all the file's own pictures changes it");
    ensure!(report.lines().count() == 1, "replace does not find all that extract wrote: {report}");
    Ok(())
}
