//! No default costs anybody their work.

use std::fs;

use image::{DynamicImage, RgbaImage, imageops};

use texkit_game::tex_archive::{Archive, Contents, Source};

use crate::support::*;

const GREEN: [u8; 4] = [0, 255, 0, 255];
const RECORD: &str = "pictures/.texkit.jsonl";

/// Two lossless textures, and their pictures.
fn extracted() -> Folder {
    let folder = Folder::new();
    for name in ["a", "b"] {
        folder.run(&format!("convert art.png -o game/{name}.vtf -f bgra8"));
    }
    folder.run("extract game -o pictures");
    folder
}

fn paint_bottom_right(folder: &Folder, name: &str) {
    let mut picture = folder.picture(name);
    imageops::replace(&mut picture, &RgbaImage::from_pixel(8, 8, GREEN.into()), 24, 24);
    folder.save(name, &picture);
}

fn corners(folder: &Folder, texture: &str) -> [[u8; 4]; 2] {
    let picture = folder.decoded(texture);
    [picture[(0, 0)].0, picture[(31, 31)].0]
}

/// Gives both textures a new sprite in their bottom right corner.
fn update(folder: &Folder) {
    paint_bottom_right(folder, "art.png");
    for name in ["a", "b"] {
        folder.run(&format!("convert art.png -o game/{name}.vtf -f bgra8 --force"));
    }
}

#[test]
fn two_folders_of_pictures_take_turns_in_place() {
    let folder = extracted();
    folder.run("extract game -o second");
    folder.paint("pictures/a.png");
    folder.paint("second/b.png");
    for pictures in ["pictures", "second", "pictures", "second"] {
        folder.run(&format!("replace game {pictures} --in-place"));
    }
    assert_eq!(["game/a.vtf", "game/b.vtf"].map(|name| corners(&folder, name)[0]), [MAGENTA; 2]);
}

#[test]
fn after_an_update_only_the_painted_area_is_applied() {
    let folder = extracted();
    folder.paint("pictures/a.png");
    folder.run("replace game pictures -o mod");
    update(&folder);
    folder.run("replace game pictures -o mod --force");
    assert_eq!(folder.list("mod"), ["a.vtf"]);
    assert_eq!(corners(&folder, "mod/a.vtf"), [MAGENTA, GREEN]);
}

#[test]
fn an_area_that_is_not_known_fails_until_the_original_is_named() {
    let folder = extracted();
    folder.write("old/a.vtf", folder.read("game/a.vtf"));
    update(&folder);
    folder.paint("pictures/a.png");
    folder.exits(1, "replace game pictures -o mod").says("--original").says("--all-pictures");
    assert!(folder.list("mod").is_empty());
    for options in ["--original old", "--force"] {
        folder.run(&format!("replace game pictures -o mod {options}"));
        assert_eq!(corners(&folder, "mod/a.vtf"), [MAGENTA, GREEN]);
    }

    // The area was learned for the picture as it was then.
    let mut picture = folder.picture("pictures/a.png");
    picture[(16, 16)] = MAGENTA.into();
    folder.save("pictures/a.png", &picture);
    folder.exits(1, "replace game pictures -o mod --force").says("--original");
}

#[test]
fn two_mods_of_one_atlas_merge() {
    let folder = extracted();
    folder.run("extract game -o second");
    folder.paint("pictures/a.png");
    paint_bottom_right(&folder, "second/a.png");
    assert!(!folder.run("replace game pictures second -o mod").stderr.contains("warning"));
    assert_eq!(corners(&folder, "mod/a.vtf"), [MAGENTA, GREEN]);

    folder.run("replace game pictures --in-place");
    folder.run("replace game second --in-place");
    assert_eq!(corners(&folder, "game/a.vtf"), [MAGENTA, GREEN]);
}

#[test]
fn where_two_mods_overlap_the_later_wins_with_a_warning() {
    let folder = extracted();
    folder.run("extract game -o second");
    folder.paint("pictures/a.png");
    folder.save("second/a.png", &RgbaImage::from_pixel(32, 32, [0, 255, 0, 254].into()));
    folder.run("replace game pictures second -o mod").says("covers paint from an earlier folder");
    assert_eq!(corners(&folder, "mod/a.vtf")[0], [0, 255, 0, 254]);
}

#[test]
fn what_a_paint_program_loses_is_no_paint() {
    let folder = Folder::new();
    let mut hidden = art(32, 32);
    hidden.enumerate_pixels_mut().filter(|(x, ..)| *x >= 16).for_each(|(.., pixel)| pixel[3] = 0);
    folder.save("hidden.png", &hidden);
    folder.run("convert hidden.png -o game/a.vtf -f bgra8");
    folder.run("extract game -o pictures");
    let mut wiped = hidden.clone();
    wiped.pixels_mut().filter(|pixel| pixel[3] == 0).for_each(|pixel| pixel.0 = [0; 4]);

    for has_record in [true, false] {
        if !has_record {
            fs::remove_file(folder.path(RECORD)).unwrap();
        }
        folder.save("pictures/a.png", &wiped);
        folder.run("replace game pictures -o mod").says("1 unchanged");
        DynamicImage::from(hidden.clone()).into_rgb8().save(folder.path("pictures/a.png")).unwrap();
        folder.run("replace game pictures -o mod").says("1 unchanged");

        folder.save("pictures/a.png", &imageops::resize(&wiped, 64, 64, imageops::Nearest));
        folder.run("replace game pictures -o large --resize picture --force");
        let [found, expected] = [folder.decoded("large/a.vtf")[(48, 32)].0, hidden[(24, 16)].0];
        assert!(
            found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) < 8),
            "{found:?}"
        );
    }
}

#[test]
fn taking_paint_back_restores_a_file_that_was_overwritten() {
    let folder = Folder::new();
    folder.run("convert art.png -o backup/a.vtf");
    let mut contents = Contents::new();
    contents.insert("materials/noise.bin", Source::from_bytes(folder.read("backup/a.vtf")));
    let psarc = Archive::open(workspace().join("testdata/archives/zlib.psarc")).unwrap();
    psarc.rewrite(&contents, fs::File::create(folder.path("backup/data.psarc")).unwrap()).unwrap();
    let names = folder.list("backup");
    names.iter().for_each(|name| folder.write(format!("live/{name}"), folder.read(format!("backup/{name}"))));
    let is_original =
        |name: &String| folder.read(format!("live/{name}")) == folder.read(format!("backup/{name}"));
    folder.run("extract backup -o pictures --archives");
    for name in folder.list("pictures") {
        let picture = folder.picture(&format!("pictures/{name}"));
        folder.save(
            &format!("pictures/{name}"),
            &RgbaImage::from_pixel(picture.width(), picture.height(), GREEN.into()),
        );
    }
    folder.run("replace backup pictures -o live --force --archives");
    assert!(!names.iter().any(is_original));

    folder.run("extract backup -o pictures --archives --force");
    folder.run("replace backup pictures -o live --force --archives").says("the game's own file again");
    assert!(names.iter().all(is_original));
}

#[test]
fn an_archive_of_somebody_elses_keeps_its_entries() {
    let folder = extracted();
    folder.run("pack game -o pak01_dir.vpk");
    let before = folder.read("pak01_dir.vpk");
    folder.paint("pictures/a.png");
    folder.exits(1, "replace game pictures -o pak01_dir.vpk --force").says("b.vtf");
    assert!(folder.read("pak01_dir.vpk") == before);

    folder.paint("pictures/b.png");
    folder.run("replace game pictures -o pak01_dir.vpk --force");
    assert_eq!(corners(&folder, "pak01_dir.vpk/b.vtf")[0], MAGENTA);
}

#[test]
fn extracting_over_paint_keeps_a_copy() {
    let folder = extracted();
    folder.paint("pictures/a.png");
    let painted = folder.read("pictures/a.png");
    let refusal = folder.exits(2, "extract game/a.vtf -o pictures").says("is painted");
    assert!(!refusal.stderr.contains("--force"), "{}", refusal.stderr);
    folder.run("extract game -o pictures --force").says(".texkit-undo");
    assert_eq!(folder.list("pictures/.texkit-undo"), ["1/a.png"]);
    assert!(folder.read("pictures/.texkit-undo/1/a.png") == painted);
}

#[test]
fn a_file_under_two_paths_is_edited_once() {
    let folder = Folder::new();
    folder.run("convert art.png -o g/sub/a.vtf");
    folder.run("convert g g/sub --in-place --resize 50%");
    assert_eq!(folder.decoded("g/sub/a.vtf").width(), 16);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("sub/a.vtf", folder.path("g/link.vtf")).unwrap();
        folder.run("convert g --in-place --resize 50%");
        assert_eq!(folder.decoded("g/link.vtf").width(), 8);
    }
}

#[cfg(unix)]
#[test]
fn folders_that_link_to_each_other_are_searched_a_few_times_at_most() {
    let folder = Folder::new();
    folder.run("convert art.png -o game/0/a.vtf");
    (1..14).for_each(|number| fs::create_dir(folder.path(format!("game/{number}"))).unwrap());
    for (from, to) in (0..14).flat_map(|from| (0..14).map(move |to| (from, to))) {
        std::os::unix::fs::symlink(format!("../{to}"), folder.path(format!("game/{from}/to{to}"))).unwrap();
    }
    assert!((1..=9).contains(&folder.run("info game --json").json().len()));
}

#[test]
fn one_painted_pixel_of_a_gif_changes_one_pixel() {
    use image::AnimationDecoder;
    use image::codecs::gif::{GifDecoder, GifEncoder};

    let folder = Folder::new();
    for frame in 0..2 {
        // Few colours, so that saving the GIF again loses nothing. Its alpha has shades, which a GIF cannot hold.
        let pixel = |x: u32, y: u32| [x as u8 / 8 * 60, y as u8 / 8 * 60, 100 * frame, 255 - x as u8].into();
        folder.save(&format!("frames/{frame}.png"), &RgbaImage::from_fn(32, 32, pixel));
    }
    folder.run("create frames --as layers -o game/a.vtf -f bgra8");
    folder.run("extract game -o pictures --animate --to gif");
    let gif = GifDecoder::new(std::io::Cursor::new(folder.read("pictures/a.gif"))).unwrap();
    let mut frames = gif.into_frames().collect_frames().unwrap();
    frames[1].buffer_mut()[(3, 3)] = MAGENTA.into();
    GifEncoder::new(fs::File::create(folder.path("pictures/a.gif")).unwrap()).encode_frames(frames).unwrap();

    folder.run("replace game pictures -o mod");
    assert_eq!(folder.exits(1, "compare game/a.vtf mod/a.vtf --json").json()[0]["different_pixels"], 1);
}

#[test]
fn a_record_that_was_saved_as_utf_16_is_kept_and_a_missing_one_is_named() {
    let folder = extracted();
    let text = String::from_utf8(folder.read(RECORD)).unwrap();
    folder.write(
        RECORD,
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    folder.paint("pictures/a.png");
    folder.run("replace game pictures -o mod").says("1 written");
    update(&folder);
    assert!(
        !folder.run("replace game pictures -o mod --force").says("1 unchanged").stderr.contains("warning")
    );
    assert_eq!(corners(&folder, "mod/a.vtf"), [MAGENTA, GREEN]);

    fs::remove_file(folder.path(RECORD)).unwrap();
    folder.run("replace game pictures -o other").says("there is no record");
}

#[test]
fn an_earlier_output_among_the_frames_is_left_out() {
    let folder = Folder::new();
    ["1", "2"].iter().for_each(|name| folder.save(&format!("frames/{name}.png"), &art(8, 8)));
    for name in ["fire", "fire", "other"] {
        folder.run(&format!("create frames --as layers -o frames/{name}.vtf --force"));
        assert_eq!(folder.info(&format!("frames/{name}.vtf"))["textures"][0]["layers"], 2);
    }
}

#[test]
fn an_executable_without_a_whole_pack_fails_with_the_cause() {
    let folder = extracted();
    folder.copy_testdata("archives/godot3.exe", "whole.exe");
    let whole = folder.read("whole.exe");
    for bytes in [&whole[..64], &whole[..whole.len() - 20]] {
        folder.write("game.exe", bytes);
        folder.exits(3, "replace game.exe pictures -o modded.exe").says("pack");
        assert!(!folder.path("modded.exe").exists());
    }
}

#[test]
fn light_differs_from_its_clamped_copy() {
    let folder = Folder::new();
    image::Rgb32FImage::from_pixel(8, 8, [9.0, 1.0, 0.0].into()).save(folder.path("sun.exr")).unwrap();
    folder.save("clamped.png", &RgbaImage::from_pixel(8, 8, [255, 255, 0, 255].into()));
    folder.exits(1, "compare sun.exr clamped.png");
}

#[test]
fn an_output_of_unknown_origin_is_restored_where_it_lies_among_other_files() {
    let folder = extracted();
    let unpainted = folder.read("pictures/a.png");
    folder.paint("pictures/a.png");
    folder.write("live/b.vtf", folder.read("game/b.vtf"));
    ["live", "mod"].iter().for_each(|output| drop(folder.run(&format!("replace game pictures -o {output}"))));
    let record = String::from_utf8(folder.read(RECORD)).unwrap();
    assert!(record.contains(",\"overwrote\":false"));
    folder.write(RECORD, record.replace(",\"overwrote\":false", ""));

    folder.write("pictures/a.png", unpainted);
    ["live", "mod"]
        .iter()
        .for_each(|output| drop(folder.run(&format!("replace game pictures -o {output} --force"))));
    assert_eq!(folder.read("live/a.vtf"), folder.read("game/a.vtf"));
    assert!(folder.list("mod").is_empty());
}

#[test]
fn no_job_guts_an_archive_but_packing_replaces_it() {
    let folder = extracted();
    folder.write("other/sound.wav", "RIFF");
    folder.run("pack other -o theirs.vpk");
    let before = folder.read("theirs.vpk");
    for job in ["extract game", "convert game --to dds", "shrink game --min-psnr 20"] {
        let ran = Ran::from(folder.command(&format!("{job} -o theirs.vpk --force")).output().unwrap());
        ran.says("sound.wav");
        assert_eq!(folder.read("theirs.vpk"), before, "{job}");
    }
    folder.run("pack game -o theirs.vpk --force");
    assert_ne!(folder.read("theirs.vpk"), before);
}

#[test]
fn any_job_keeps_a_copy_of_paint_that_it_overwrites() {
    let folder = extracted();
    folder.paint("pictures/a.png");
    let painted = folder.read("pictures/a.png");
    folder.run("convert game -o pictures --to png --force").says("a copy is kept");
    assert_eq!(folder.list("pictures/.texkit-undo"), ["1/a.png"]);
    assert_eq!(folder.read("pictures/.texkit-undo/1/a.png"), painted);

    folder.write("painted/a.png", painted);
    folder.run("pack painted -o zipped/p.zip");
    let painted = folder.read("zipped/p.zip");
    (0..2).for_each(|_| drop(folder.run("extract game -o zipped/p.zip --force")));
    assert_eq!(folder.list("zipped/.texkit-undo"), ["1/p.zip"]);
    assert_eq!(folder.read("zipped/.texkit-undo/1/p.zip"), painted);
}

#[test]
fn an_unpainted_picture_takes_back_painted_alpha_too() {
    let folder = Folder::new();
    DynamicImage::from(art(32, 32)).into_rgb8().save(folder.path("opaque.png")).unwrap();
    folder.run("convert opaque.png -o game/a.vtf -f bgra8");
    folder.run("extract game -o pictures");
    let (texture, unpainted) = (folder.decoded("game/a.vtf"), folder.read("pictures/a.png"));
    let mut picture = folder.picture("pictures/a.png");
    picture[(0, 0)][3] = 100;
    folder.save("pictures/a.png", &picture);
    folder.run("replace game pictures --in-place").says("1 written");
    folder.write("pictures/a.png", unpainted);
    folder.run("replace game pictures --in-place");
    assert_eq!(folder.decoded("game/a.vtf"), texture);
}

#[test]
fn the_area_grows_with_each_run_in_place_and_so_survives_an_update() {
    let folder = extracted();
    folder.paint("pictures/a.png");
    folder.run("replace game pictures --in-place");
    let mut picture = folder.picture("pictures/a.png");
    picture[(16, 16)] = MAGENTA.into();
    folder.save("pictures/a.png", &picture);
    folder.run("replace game pictures --in-place");
    update(&folder);
    folder.run("replace game pictures --in-place");
    assert_eq!(corners(&folder, "game/a.vtf"), [MAGENTA, GREEN]);
    assert_eq!(folder.decoded("game/a.vtf")[(16, 16)].0, MAGENTA);
}

#[test]
fn two_mods_merge_at_a_new_size() {
    let folder = extracted();
    folder.run("extract game -o second");
    folder.paint("pictures/a.png");
    paint_bottom_right(&folder, "second/a.png");
    folder.run("replace game pictures second -o mod --resize 16x16");
    let merged = folder.decoded("mod/a.vtf");
    assert_eq!((merged.dimensions(), merged[(0, 0)].0, merged[(15, 15)].0), ((16, 16), MAGENTA, GREEN));
}

#[test]
fn a_cross_of_a_record_without_handedness_goes_back_as_it_came() {
    let folder = Folder::new();
    for face in 0..6 {
        let pixel = |x, y| [40 * face, 32 * x as u8, 32 * y as u8, 255].into();
        folder.save(&format!("faces/{face}.png"), &RgbaImage::from_fn(8, 8, pixel));
    }
    folder.run("create faces --as cube -o game/cube.vtf -f bgr8 --mips none");
    for name in ["cube.png", ".texkit.jsonl"] {
        folder.copy_testdata(&format!("record/cross/{name}"), format!("pictures/{name}"));
    }
    let mut cross = folder.picture("pictures/cube.png");
    let was = cross[(17, 10)];
    cross[(17, 10)] = MAGENTA.into();
    folder.save("pictures/cube.png", &cross);
    folder.run("replace game pictures -o mod");

    // No two pixels of this cube have one colour.
    let faces = |game: &str| -> Vec<_> {
        (0..6)
            .flat_map(|face| {
                folder
                    .decoded(&format!("{game}/cube.vtf --face {face}"))
                    .pixels()
                    .copied()
                    .collect::<Vec<_>>()
            })
            .collect()
    };
    let changes: Vec<_> =
        faces("game").into_iter().zip(faces("mod")).filter(|(old, new)| old != new).collect();
    assert_eq!(changes, [(was, MAGENTA.into())]);
}

#[test]
fn a_skybox_is_not_written_over_its_own_sides() {
    let folder = Folder::new();
    folder.save("panorama.png", &art(64, 32));
    folder.run("create panorama.png --as skybox -o sky/a");
    let before = folder.read("sky/abk.vtf");
    let sides = ["rt", "lf", "bk", "ft", "up", "dn"].map(|side| format!("sky/a{side}.vtf")).join(" ");
    folder.exits(2, &format!("create {sides} --as skybox -o sky/a --resize 8x8 --force")).says("destroy");
    assert_eq!(folder.read("sky/abk.vtf"), before);
}

#[cfg(unix)]
#[test]
fn an_archive_is_not_packed_again_without_a_file_that_fails() {
    let folder = Folder::new();
    ["mod/a.txt", "mod/b.txt"].iter().for_each(|name| folder.write(name, "text"));
    folder.run("pack mod -o mod.zip");
    let before = folder.read("mod.zip");
    fs::remove_file(folder.path("mod/b.txt")).unwrap();
    std::os::unix::fs::symlink("gone", folder.path("mod/b.txt")).unwrap();
    Ran::from(folder.command("pack mod -o mod.zip --force").output().unwrap()).says("left as it was");
    assert_eq!(folder.read("mod.zip"), before);
}
