//! What the record lets `replace` know, so that no run undoes a user's work.

use std::fs;

use image::RgbaImage;
use serde_json::json;

use crate::support::*;

const RECORD: &str = "pictures/.texkit.jsonl";

/// `game/w.vtf`, which is lossless and has mips, extracted with `options`.
fn extracted(options: &str) -> Folder {
    let folder = Folder::new();
    folder.run("convert art.png -o game/w.vtf -f bgra8");
    folder.run(&format!("extract game -o pictures {options}"));
    folder
}

fn corner(folder: &Folder, part: &str) -> [u8; 4] {
    folder.decoded(part)[(0, 0)].0
}

/// Runs `line` three times. The first must change the game, and the others nothing at all.
#[track_caller]
fn settles(folder: &Folder, line: &str) {
    let state = || [folder.read("game/w.vtf"), fs::read(folder.path(RECORD)).unwrap_or_default()];
    let before = state();
    folder.run(line);
    let after = state();
    assert_ne!(before[0], after[0]);
    for _ in 0..2 {
        folder.run(line);
        assert!(state() == after, "{line}");
    }
}

#[test]
fn untouched_mips_do_not_undo_the_paint_with_or_without_a_record() {
    for has_record in [true, false] {
        let folder = extracted("--all-mips");
        if !has_record {
            fs::remove_file(folder.path(RECORD)).unwrap();
        }
        folder.paint("pictures/w_mip0.png");
        settles(&folder, "replace game pictures --in-place");
        assert_eq!(corner(&folder, "game/w.vtf --mip 2"), MAGENTA);
    }
}

#[test]
fn a_picture_that_was_only_saved_again_is_not_painted() {
    let folder = extracted("--all-mips");
    folder.paint("pictures/w_mip0.png");
    folder.run("replace game pictures --in-place");
    let before = folder.read("pictures/w_mip1.png");
    folder.save("pictures/w_mip1.png", &folder.picture("pictures/w_mip1.png"));
    assert_ne!(folder.read("pictures/w_mip1.png"), before);
    folder.run("replace game pictures --in-place").says("1 unchanged");
}

#[test]
fn a_painted_picture_beside_the_extracted_one_stays_on() {
    let folder = extracted("");
    folder.save("pictures/w.tga", &folder.picture("pictures/w.png"));
    folder.paint("pictures/w.tga");
    settles(&folder, "replace game pictures --in-place");
    assert_eq!(corner(&folder, "game/w.vtf"), MAGENTA);

    folder.save("pictures/w.png", &RgbaImage::new(32, 32));
    folder.exits(2, "replace game pictures --in-place").says("both change one surface");
}

#[test]
fn one_enlarged_frame_keeps_its_size_when_another_is_painted() {
    let folder = Folder::new();
    folder.run("create art.png art.png -o game/w.vtf --as layers -f bgra8");
    folder.run("extract game -o pictures");
    folder.save("pictures/w_layer000.png", &art(64, 64));
    settles(&folder, "replace game pictures --in-place --resize picture");
    folder.paint("pictures/w_layer001.png");
    settles(&folder, "replace game pictures --in-place --resize picture");
    assert_eq!(
        (folder.decoded("game/w.vtf"), corner(&folder, "game/w.vtf --layer 1")),
        (art(64, 64), MAGENTA)
    );
}

#[test]
fn in_place_the_old_picture_restores_the_art_and_new_options_apply() {
    let folder = extracted("");
    let original = folder.read("pictures/w.png");
    folder.paint("pictures/w.png");
    settles(&folder, "replace game pictures --in-place");
    settles(&folder, "replace game pictures --in-place -f rgba8888");
    folder.write("pictures/w.png", original);
    settles(&folder, "replace game pictures --in-place");
    assert_eq!(folder.decoded("game/w.vtf"), art(32, 32));
}

#[test]
fn a_picture_that_an_earlier_run_has_outdated_gives_a_warning() {
    let folder = extracted("--all-mips");
    folder.paint("pictures/w_mip0.png");
    assert!(!folder.run("replace game pictures --in-place").stderr.contains("warning"));
    folder.paint("pictures/w_mip1.png");
    folder
        .run("replace game pictures --in-place")
        .says("w_mip1.png was extracted before")
        .says("extract --force");

    let ran = folder.run("extract game -o pictures --all-mips --force");
    assert!(!ran.stderr.contains("w_mip2.png"));
    folder.save("pictures/w_mip1.png", &art(16, 16));
    assert!(!folder.run("replace game pictures --in-place").says("1 written").stderr.contains("warning"));
}

#[test]
fn extracting_over_paint_says_so() {
    let folder = extracted("--all-mips");
    folder.paint("pictures/w_mip1.png");
    let ran = folder.run("extract game -o pictures --all-mips --force").says("w_mip1.png had been painted");
    assert_eq!(ran.stderr.matches("warning").count(), 1);
}

#[test]
fn alpha_that_was_dropped_for_painting_stays_in_the_texture() {
    for options in ["--alpha drop", "--to jpg"] {
        let folder = extracted(options);
        folder.run("replace game pictures -o mod").says("1 unchanged");
        let mut picture =
            image::open(folder.path("pictures").join(&folder.list("pictures")[0])).unwrap().into_rgba8();
        picture[(31, 0)] = MAGENTA.into();
        folder.save("pictures/w.tga", &picture);
        folder.run("replace game pictures -o mod");
        assert_eq!(folder.decoded("mod/w.vtf")[(31, 0)].0, [255, 0, 255, art(32, 32)[(31, 0)].0[3]]);
    }
    let folder = extracted("--alpha drop");
    fs::remove_file(folder.path(RECORD)).unwrap();
    folder.run("replace game pictures -o mod").says("there is no record").says("1 unchanged");
}

#[test]
fn an_exposure_is_undone_and_unpainted_light_stays() {
    let folder = Folder::new();
    image::Rgb32FImage::from_pixel(16, 16, [9.0, 9.0, 9.0].into()).save(folder.path("sun.exr")).unwrap();
    folder.run("convert sun.exr -o game/sun.vtf");
    folder.run("extract game -o pictures --exposure -2");
    folder.run("replace game pictures -o mod").says("1 unchanged");
    folder.paint("pictures/sun.png");
    folder.run("replace game pictures -o mod");
    folder.run("convert mod/sun.vtf -o back.exr");
    let light = image::open(folder.path("back.exr")).unwrap().into_rgb32f();
    assert_eq!([light[(0, 0)].0, light[(9, 9)].0], [[4.0, 0.0, 4.0], [9.0; 3]]);
}

#[test]
fn paint_that_was_undone_leaves_the_mod() {
    let folder = extracted("");
    let original = folder.read("pictures/w.png");
    folder.paint("pictures/w.png");
    ["mod", "other", "edited"]
        .into_iter()
        .for_each(|name| drop(folder.run(&format!("replace game pictures -o {name}"))));
    folder.run("convert edited/w.vtf --in-place --vtf-flag no-lod");
    folder.write("pictures/w.png", original);

    folder.run("replace game pictures -o mod").says("pass --force to remove it");
    folder.run("replace game pictures -o mod --force --dry-run").says("would remove");
    assert_eq!(folder.list("mod"), ["w.vtf"]);
    let line = folder.run("replace game pictures -o mod --force --json").json().remove(0);
    assert_eq!(
        [&line["removed"], &line["outputs"]],
        [&json!([std::path::Path::new("mod").join("w.vtf")]), &json!([])]
    );
    folder.run("replace game pictures -o edited --force").says("not what texkit wrote");
    assert_eq!(["mod", "other", "edited"].map(|name| folder.list(name).len()), [0, 1, 1]);
}

#[test]
fn an_updated_game_takes_unpainted_pictures_only_when_all_are_asked_for() {
    let folder = extracted("");
    folder.paint("art.png");
    folder.run("convert art.png -o game/w.vtf -f bgra8 --force");
    folder.run("replace game pictures -o mod --painted-only").says("1 unchanged");
    folder.run("replace game pictures -o mod").says("1 unchanged");
    folder.run("replace game pictures -o mod --all-pictures").says("1 written");
    assert_eq!(folder.decoded("mod/w.vtf"), folder.picture("pictures/w.png"));
}

#[test]
fn records_above_and_below_count_and_the_folder_can_move() {
    let folder = Folder::new();
    ["a", "b"]
        .into_iter()
        .for_each(|name| drop(folder.run(&format!("convert art.png -o game/{name}/w.vtf"))));
    folder.run("extract game -o whole --alpha drop");
    folder.run("extract game/a -o parts/a --alpha drop");
    fs::rename(folder.path("whole"), folder.path("moved")).unwrap();
    for line in [
        "replace game/a moved/a -o mod",
        "replace game parts -o mod",
        "replace game/b/w.vtf moved/b/w.png --in-place",
    ] {
        assert!(!folder.run(line).stderr.contains("warning"), "{line}");
    }
    assert!(folder.list("mod").is_empty() && folder.read("game/a/w.vtf") == folder.read("game/b/w.vtf"));

    // The newer extraction has alpha, and the record under it must learn that.
    folder.run("extract game -o parts --force");
    folder.save("parts/a/w.png", &RgbaImage::new(32, 32));
    folder.run("replace game parts -o mod");
    assert_eq!(corner(&folder, "mod/a/w.vtf")[3], 0);
}

#[test]
fn a_record_survives_an_editor_and_a_damaged_one_gives_a_warning() {
    let folder = extracted("--alpha drop");
    let text = String::from_utf8(folder.read(RECORD)).unwrap();
    folder.write(RECORD, format!("\u{FEFF}{}\r\n", text.replace('\n', "\r\n")));
    assert!(!folder.run("replace game pictures -o mod").says("1 unchanged").stderr.contains("warning"));
    folder.write(RECORD, format!("<<<<<<< ours\n{text}{{\"extr"));
    folder.run("replace game pictures -o mod").says("2 lines cannot be read").says("1 unchanged");

    folder.paint("pictures/w.png");
    for (text, said) in [("\0\0", "is damaged"), ("{\"version\":2}\n", "needs a newer texkit")] {
        folder.write(RECORD, text);
        assert_eq!(
            folder
                .run("replace game pictures -o mod --force --json")
                .says(said)
                .says("1 written")
                .json()
                .len(),
            1
        );
    }
    assert_eq!(folder.read(RECORD), b"{\"version\":2}\n");
}

/// `testdata/record` is what was left of extracting without alpha, and of applying `w.bmp` into a mod and in place.
#[test]
fn a_record_of_version_1_is_understood() {
    let folder = Folder::new();
    for name in ["w.png", "w.bmp", ".texkit.jsonl"] {
        folder.copy_testdata(&format!("record/{name}"), format!("pictures/{name}"));
    }
    folder.copy_testdata("py3dst-rgba8.3dst", "game/w.3dst");
    folder.copy_testdata("record/w.bmp", "lone.bmp");
    folder.run("replace game/w.3dst lone.bmp --keep-alpha -o painted/w.3dst");
    fs::remove_file(folder.path("pictures/w.bmp")).unwrap();

    // Both states of the texture are known, so the picture that has no alpha and no paint changes neither.
    for game in ["game", "painted"] {
        assert!(
            !folder
                .run(&format!("replace {game} pictures --in-place"))
                .says("1 unchanged")
                .stderr
                .contains("warning")
        );
    }
    folder.run("replace game pictures -o painted --force").says("removed");
}

#[test]
fn a_texture_as_the_picture_gives_its_blocks_and_its_mips() {
    let folder = extracted("");
    folder.run("convert game/w.vtf --in-place -f dxt5");
    folder.paint("art.png");
    folder.run("convert art.png -o donor/w.dds -f bc3 --quality best --mips all --mip-filter lanczos");
    folder.run("replace game donor -o mod");
    folder.run("replace game/w.vtf donor/w.dds -o single.vtf");
    for name in ["mod/w.vtf", "single.vtf"] {
        folder.run(&format!("convert {name} -o back.dds --force"));
        assert_eq!(folder.read("back.dds"), folder.read("donor/w.dds"));
    }
}

#[test]
fn a_lone_picture_leaves_a_record_only_where_a_second_run_needs_one() {
    for (format, extension) in [("bc3", "dds"), ("pvrtc", "gxt")] {
        let (folder, name) = (Folder::new(), format!("a.{extension}"));
        folder.run(&format!("convert art.png -o {name} -f {format}"));
        folder.save("paint.png", &folder.decoded(&name));
        folder.paint("paint.png");
        let after = [0, 1].map(|_| {
            folder.run(&format!("replace {name} paint.png --in-place")).code.map(|_| folder.read(&name))
        });
        assert_eq!(after[0], after[1]);
        assert!(format != "bc3" || !folder.path(".texkit.jsonl").exists());
    }
}

#[test]
fn many_large_pictures_for_one_texture_stay_within_the_limit() {
    let folder = Folder::new();
    folder.save("tiny.png", &art(4, 4));
    folder.run(&format!("create {} -o game/w.dds --as layers", "tiny.png ".repeat(20)));
    (0..20).for_each(|layer| folder.save(&format!("pictures/w_layer{layer:03}.png"), &art(64, 64)));
    folder.run("replace game pictures -o mod --resize texture --limit-bytes 40000").says("1 written");
    folder
        .exits(4, "replace game pictures -o big --resize picture --limit-bytes 40000")
        .says("--limit-bytes");
}

fn repaint(folder: &Folder, name: &str, (x, y): (u32, u32), color: [u8; 4]) {
    let mut picture = folder.picture(name);
    picture.put_pixel(x, y, color.into());
    folder.save(name, &picture);
}

#[test]
fn painting_the_base_in_place_leaves_the_paint_of_a_smaller_level() {
    let folder = extracted("--all-mips");
    repaint(&folder, "pictures/w_mip1.png", (0, 0), [0, 255, 0, 255]);
    settles(&folder, "replace game pictures --in-place");
    folder.paint("pictures/w_mip0.png");
    settles(&folder, "replace game pictures --in-place");
    let level = folder.decoded("game/w.vtf --mip 1");
    assert_eq!([level[(0, 0)].0, level[(2, 2)].0], [[0, 255, 0, 255], MAGENTA]);
}

#[test]
fn a_picture_can_be_put_back_after_another_took_its_place() {
    let folder = extracted("");
    let colors = [("day", [255, 255, 0, 255]), ("night", [0, 0, 80, 255])];
    for (name, color) in [colors[0], colors[1], colors[0]] {
        folder.save(&format!("pictures/{name}.png"), &RgbaImage::from_pixel(32, 32, color.into()));
        folder.run(&format!("replace game/w.vtf pictures/{name}.png --in-place"));
        assert_eq!(corner(&folder, "game/w.vtf"), color);
    }
}

#[test]
fn alpha_that_one_run_left_out_is_taken_by_the_next() {
    let folder = extracted("--all-mips");
    let [r, g, b, _] = corner(&folder, "game/w.vtf");
    repaint(&folder, "pictures/w_mip0.png", (0, 0), [r, g, b, 7]);
    repaint(&folder, "pictures/w_mip4.png", (1, 1), MAGENTA);
    settles(&folder, "replace game pictures --in-place --keep-alpha");
    settles(&folder, "replace game pictures --in-place");
    assert_eq!(corner(&folder, "game/w.vtf")[3], 7);
}

#[test]
fn a_mod_keeps_paint_that_the_game_has_too_and_loses_what_a_single_run_wrote() {
    let folder = extracted("");
    let untouched = folder.read("pictures/w.png");
    folder.paint("pictures/w.png");
    folder.run("replace game/w.vtf pictures/w.png -o single/w.vtf");
    let painted = folder.read("pictures/w.png");
    folder.write("pictures/w.png", untouched);
    folder.run("replace game pictures -o single --force").says("removed");

    folder.write("pictures/w.png", painted);
    folder.run("replace game pictures -o mod");
    folder.run("replace game pictures --in-place");
    folder.run("replace game pictures -o mod --force");
    assert_eq!(corner(&folder, "mod/w.vtf"), MAGENTA);
}

#[test]
fn a_path_through_a_missing_folder_does_not_slip_past_the_guard() {
    let folder = extracted("");
    let before = folder.read("pictures/w.png");
    folder
        .exits(2, "replace game/w.vtf pictures/w.png -o pictures/no/../w.png --force")
        .says("would destroy");
    assert_eq!(folder.read("pictures/w.png"), before);
}
