//! The two promises of replacing, over seeded sequences of painting and running.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use texkit::picture::Kind;
use texkit::{
    Builder, Container, Image, Index, MipFilter, Mips, Options, Quality, Resize, Size, Texture, TextureFile,
    View,
};
use texkit_game::{Existing, Extract, FileKind, GodotNaming, Outcome, Replace, Sink, Status, Store};

use crate::support::*;

const SEEDS: u64 = 48;
const STEPS: usize = 7;
const SIZE: Size = Size::new(16, 16);
const RECORD: &str = ".texkit.jsonl";

/// A game with its pictures, and the dice that decide what happens to them.
struct Session {
    rng: Rng,
    folder: tempfile::TempDir,
    /// The folder of pictures as it was extracted.
    extracted: BTreeMap<PathBuf, Vec<u8>>,
}

impl Session {
    fn new(seed: u64) -> Self {
        let mut session = Self {
            rng: Rng::with_seed(seed),
            folder: tempfile::tempdir().unwrap(),
            extracted: BTreeMap::new(),
        };
        let containers: Vec<_> = Container::all().collect();
        for number in 0..2 {
            let container = containers[(2 * seed as usize + number) % containers.len()];
            let file = std::iter::repeat_with(|| session.any_texture(container)).flatten().next().unwrap();
            write(&session.path(&format!("game/sub/{number}.{}", container.name())), file.as_bytes());
        }
        for (variant, format) in [("s3tc", "bc3"), ("etc2", "etc2a8")] {
            let options =
                Options::new().with_format_name(format).with_mips(Mips::All).with_quality(Quality::Fast);
            let file = Builder::from(Container::Stex).build(art(SIZE, 7), &options).unwrap();
            write(
                &session.path(&format!("game/icon.png-{}.{variant}.stex", "0".repeat(32))),
                file.as_bytes(),
            );
        }
        let lossless = Options::new().with_format_name("rgba8").with_mips(Mips::All);
        write(
            &session.path("game/exact.tfss"),
            Builder::from(Container::Tfss).build(art(SIZE, 9), &lossless).unwrap().as_bytes(),
        );

        let rng = &mut session.rng;
        let job = Extract::new(
            Store::at(session.folder.path().join("game")),
            Sink::at(session.folder.path().join("pictures")),
        )
        .with_all_mips(rng.bool())
        .with_godot_naming(if rng.bool() { GodotNaming::Names } else { GodotNaming::Auto })
        .with_kind(FileKind::Picture(rng.choice([Kind::Png, Kind::Png, Kind::Tiff, Kind::WebP]).unwrap()))
        .with_view(View::new().with_alpha_dropped(rng.u8(..4) == 0));
        assert!(job.plan().unwrap().outcomes().iter().all(|outcome| outcome.result().is_ok()));
        session.extracted = files(&session.path("pictures"));
        session
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// One of any shape and format, unless the container refuses that pair.
    fn any_texture(&mut self, container: Container) -> Option<TextureFile<'static>> {
        let pictures = |count: u8| (0..count).map(|number| art(SIZE, 40 * number));
        let textures = match self.rng.u8(..5) {
            0 => vec![Texture::layers(pictures(2)).unwrap()],
            1 => vec![Texture::cube(pictures(6)).unwrap()],
            2 => vec![Texture::volume(pictures(2)).unwrap()],
            3 => pictures(2).map(Texture::from).collect(),
            _ => pictures(1).map(Texture::from).collect(),
        };
        let format = self.rng.choice(container.formats()).filter(|format| format.is_writable())?;
        let options = Options::new().with_format_name(format.to_string()).with_quality(Quality::Fast);
        let mips = self.rng.choice([Mips::None, Mips::All, Mips::Count(2)]).unwrap();
        Builder::from(container).build_all(textures, &options.with_mips(mips)).ok()
    }

    /// Does to one picture something that a user might.
    fn handle_a_picture(&mut self) {
        let names: Vec<_> = self.extracted.keys().filter(|name| !name.ends_with(RECORD)).cloned().collect();
        // Each file is as likely as another, however many pictures it has.
        let file = self.rng.choice(["sub/0", "sub/1", "icon", "exact"]).unwrap();
        let name = self
            .rng
            .choice(Vec::from_iter(
                names.iter().filter(|name| name.to_string_lossy().replace('\\', "/").starts_with(file)),
            ))
            .unwrap();
        let path = self.path("pictures").join(name);
        let rival = path.with_extension("tga");
        if !path.exists() {
            write(&path, &self.extracted[name]);
        }
        let mut picture = load(&path);
        let (size, color) = (picture.size(), [self.rng.u8(..), self.rng.u8(..), self.rng.u8(..), 255]);
        let (left, top) = (self.rng.u32(..size.width()), self.rng.u32(..size.height()));
        let patch =
            Image::from_fn(Size::new(5.min(size.width() - left), 5.min(size.height() - top)), |_, _| color);
        picture.paste(&patch.unwrap(), left, top).unwrap();
        let _ = fs::remove_file(&rival);
        match self.rng.u8(..10) {
            0..4 => save(&path, &picture),
            4 | 5 => write(&path, &self.extracted[name]),
            6 => {
                write(&path, &self.extracted[name]);
                save(&rival, &picture);
            }
            7 => save(&path, &load(&path)),
            8 if size == SIZE => {
                save(&path, &Image::from_fn(Size::new(32, 32), |x, y| picture[(x / 2, y / 2)]).unwrap())
            }
            _ => fs::remove_file(&path).unwrap(),
        }
    }

    fn any_options(&mut self) -> Options {
        let resize = self.rng.choice([Resize::ToPicture, Resize::ToTexture]).unwrap();
        let options = Options::new().with_quality(Quality::Fast).with_resize(resize);
        match self.rng.u8(..8) {
            0 => options.with_mip_filter(MipFilter::Triangle),
            1 => options.with_keep_alpha(true),
            2 => options.with_format_name("rgba8"),
            _ => options,
        }
    }

    fn replace(&self, pictures: &str, sink: Sink, options: &Options) -> Vec<Outcome> {
        let job = Replace::new(
            Store::at(self.path("game")),
            self.path(pictures),
            sink.with_existing(Existing::Overwrite),
        );
        job.with_encoding(options.clone()).plan().unwrap().outcomes()
    }
}

fn count(outcomes: &[Outcome], has: impl Fn(&texkit_game::Report) -> bool) -> usize {
    outcomes.iter().filter(|outcome| outcome.result().is_ok_and(&has)).count()
}

#[test]
fn an_overwritten_mod_depends_only_on_the_game_the_pictures_and_the_options() {
    let (mut written, mut removed) = (0, 0);
    for seed in 0..SEEDS {
        let mut session = Session::new(seed);
        for step in 0..STEPS {
            session.handle_a_picture();
            let options = session.any_options();
            let outcomes = session.replace("pictures", Sink::at(session.path("mod")), &options);
            written += count(&outcomes, |report| report.status() == Status::Written);
            removed += count(&outcomes, |report| !report.removed().is_empty());

            // The same pictures, with a record that knows of no earlier run, into a folder that has seen none.
            let (fresh_pictures, fresh_mod) =
                (format!("pictures{step}"), session.path(&format!("mod{step}")));
            for (name, bytes) in files(&session.path("pictures")) {
                let bytes = if name.ends_with(RECORD) { &session.extracted[&name] } else { &bytes };
                write(&session.path(&fresh_pictures).join(name), bytes);
            }
            session.replace(&fresh_pictures, Sink::at(&fresh_mod), &options);
            let (mut found, expected) = (files(&session.path("mod")), files(&fresh_mod));
            // An input that fails leaves its output alone.
            let has_failed = |name: &Path| {
                outcomes.iter().any(|outcome| outcome.path().ends_with(name) && outcome.result().is_err())
            };
            found.retain(|name, _| !has_failed(name));
            assert!(
                found == expected,
                "seed {seed}, step {step}: {:?} and {:?}",
                found.keys(),
                expected.keys()
            );
        }
    }
    assert!(written > 300 && removed > 10, "{written} written, {removed} removed");
}

#[test]
fn in_place_a_second_run_changes_no_byte_and_the_paint_is_there() {
    let (mut written, mut checked) = (0, 0);
    for seed in 0..SEEDS {
        let mut session = Session::new(1000 + seed);
        let has_record = seed % 4 != 0;
        if !has_record {
            fs::remove_file(session.path("pictures").join(RECORD)).unwrap();
        }
        for step in 0..STEPS {
            (0..session.rng.u8(1..3)).for_each(|_| session.handle_a_picture());
            let options = session.any_options();
            let outcomes = session.replace("pictures", Sink::in_place(), &options);
            written += count(&outcomes, |report| report.status() == Status::Written);
            let after_first = files(session.folder.path());
            session.replace("pictures", Sink::in_place(), &options);
            let after_second = files(session.folder.path());
            let changed: Vec<_> =
                after_second.keys().filter(|&name| after_first.get(name) != after_second.get(name)).collect();
            assert!(changed.is_empty(), "seed {seed}, step {step}: {changed:?}");

            let is_base = |name: &&PathBuf| {
                ["exact", "exact_mip0"].iter().any(|stem| name.with_extension("").ends_with(stem))
            };
            let bases: Vec<_> =
                after_second.keys().filter(is_base).filter(|name| name.starts_with("pictures")).collect();
            let is_painted = |name: &Path| {
                session.extracted.get(name.strip_prefix("pictures").unwrap()) != after_second.get(name)
            };
            let has_failed = outcomes
                .iter()
                .any(|outcome| outcome.path().ends_with("exact.tfss") && outcome.result().is_err());
            let newest = bases.iter().find(|name| name.extension().unwrap() == "tga").or(bases.first());
            if let Some(name) = newest.filter(|name| is_painted(name) && !has_failed) {
                let file = TextureFile::parse(&after_second[Path::new("game/exact.tfss")]).unwrap();
                let (stored, picture) = (
                    file.surface(Index::default()).unwrap().decode_rgba8().unwrap(),
                    load(&session.folder.path().join(name)),
                );
                let colors =
                    |image: &Image| image.pixels().iter().map(|&[r, g, b, _]| [r, g, b]).collect::<Vec<_>>();
                if stored.size() == picture.size() {
                    assert!(colors(&stored) == colors(&picture), "seed {seed}, step {step}: {name:?}");
                    checked += 1;
                }
            }
        }
    }
    assert!(written > 300 && checked > 50, "{written} written, {checked} checked");
}

/// Two modders and the game's makers each paint cells of their own in one atlas, in any order, while programs save
/// the pictures again. Nobody's cell may ever be lost.
#[test]
fn updates_a_second_folder_and_saving_again_lose_nobodys_work() {
    const FOLDERS: [&str; 2] = ["first", "second"];
    let mut applied = 0;
    for seed in 0..SEEDS {
        let mut rng = Rng::with_seed(2000 + seed);
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        let container = [Container::Vtf, Container::Dds, Container::Ktx2, Container::Tfss][seed as usize % 4];
        let game_file = at(&format!("game/atlas.{}", container.name()));
        let ship = |picture: &Image| {
            let file =
                Builder::from(container).build(picture, &Options::new().with_format_name("rgba8")).unwrap();
            write(&game_file, file.as_bytes());
        };
        // The bottom row hides colour under an alpha of 0.
        let mut expected = art(SIZE, 3);
        (0..16).for_each(|x| expected[(x, 15)][3] = 0);
        ship(&expected);
        write(&at("original").join(game_file.file_name().unwrap()), &fs::read(&game_file).unwrap());
        for name in FOLDERS {
            Extract::new(Store::at(at("game")), Sink::at(at(name))).plan().unwrap().outcomes();
        }

        for step in 0..2 * STEPS {
            let owner = rng.usize(..3);
            let (x, y) = (4 * owner as u32 + rng.u32(..4), rng.u32(..15));
            let color = [rng.u8(..), rng.u8(..), 200, expected[(x, y)][3]];
            let Some(name) = FOLDERS.get(owner) else {
                expected[(x, y)] = color;
                ship(&expected);
                continue;
            };
            let path = at(name).join("atlas.png");
            let mut picture = load(&path);
            let has_alpha = picture[(0, 15)][3] == 0;
            match rng.u8(..4) {
                0 => picture
                    .pixels_mut()
                    .iter_mut()
                    .filter(|pixel| pixel[3] == 0)
                    .for_each(|pixel| *pixel = [0; 4]),
                1 if picture[(0, 15)] != [0; 4] => {
                    picture.pixels_mut().iter_mut().for_each(|pixel| pixel[3] = 255)
                }
                _ => {
                    expected[(x, y)] = color;
                    picture[(x, y)] = if has_alpha { color } else { [color[0], color[1], color[2], 255] };
                    applied += 1;
                }
            }
            save(&path, &picture);
            let job = Replace::new(Store::at(at("game")), at(name), Sink::in_place())
                .with_original(Store::at(at("original")));
            job.plan().unwrap().outcomes()[0]
                .result()
                .unwrap_or_else(|error| panic!("seed {seed}, step {step}: {error}"));
            let file = TextureFile::parse(fs::read(&game_file).unwrap()).unwrap();
            assert!(
                file.surface(Index::default()).unwrap().decode_rgba8().unwrap() == expected,
                "seed {seed}, step {step}"
            );
        }
    }
    assert!(applied > 200, "{applied}");
}
