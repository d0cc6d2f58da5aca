//! gmad's rules. The expected values are from its source, Facepunch/gmad at d575149.

use serde_json::{Value, json};
use tex_archive::{AddonJson, Builder, ErrorKind, is_allowed_in_addon};

use crate::support::*;

#[test]
fn addon_json_gives_the_title_and_the_stored_description() {
    let text = r#"{"title": "Crates", "description": "In \"red\"", "type": "Model", "tags": ["FUN", ""]}"#;
    let addon = AddonJson::parse(text.as_bytes()).unwrap();
    let archive = open(&build(&Builder::gma(addon.info().clone()), &files(&[("lua/a.lua", b"1")])));
    let info = archive.addon_info().unwrap();
    assert_eq!(info.title(), "Crates");
    assert_eq!(
        serde_json::from_str::<Value>(info.description()).unwrap(),
        json!({"description": "In \"red\"", "type": "model", "tags": ["fun"]})
    );
}

#[test]
fn a_bad_addon_json_names_its_fault() {
    for (text, words) in [
        ("{", "addon.json: EOF"),
        ("[]", "\"title\" is missing"),
        (r#"{"title": "a"}"#, "\"type\" is missing"),
        (r#"{"title": "a", "type": "skin"}"#, "\"skin\" is not a type"),
        (r#"{"title": "a", "type": "map", "tags": ["red"]}"#, "\"red\" is not a tag"),
        (r#"{"title": "a", "type": "map", "tags": ["fun", "water", "build"]}"#, "3 tags"),
        (r#"{"title": "a", "type": "map", "ignore": "*.psd"}"#, "list of strings"),
    ] {
        assert_fails(AddonJson::parse(text.as_bytes()), ErrorKind::Invalid, words);
    }
}

#[test]
fn files_are_ignored_as_by_gmad() {
    let addon = AddonJson::parse(br#"{"title": "a", "type": "map", "ignore": ["*.psd", "v?/*"]}"#).unwrap();
    let ignored =
        "addon.json a/b.psd v1/a/b .git/config .gitignore a/Thumbs.db Desktop.ini .DS_Store a/.DS_Store";
    for path in ignored.split(' ') {
        assert!(addon.ignores(path), "{path}");
    }
    for path in "a/addon.json a/b.PSD v10/a a/.gitignore a.DS_Store lua/a.lua".split(' ') {
        assert!(!addon.ignores(path), "{path}");
    }
}

#[test]
fn the_whitelist_has_its_exceptions() {
    for (path, is_allowed) in [
        ("Materials/a/b.VTF", true),
        ("materials/a.raw", false),
        ("materials/colorcorrection/a.raw", true),
        ("sound/a.vtf", false),
        ("models/a.dx90.vtx", true),
        ("models/a.sw.vtx", false),
        ("maps/a.lmp", true),
        ("maps/a.png", false),
        ("gamemodes/g/g.txt", true),
        ("gamemodes/g.txt", false),
        ("gamemodes/g/docs/a.txt", false),
        ("gamemodes/g/content/scripts/vehicles/a.txt", true),
        ("gamemodes/g/content/materials/a.vtf", true),
        ("gamemodes/g/content/maps/a.lmp", false),
        ("gamemodes/g/content/models/a.xbox.vtx", false),
        ("gamemodes/g/entities/weapons/w/init.lua", true),
        ("data_static/a.json", true),
        ("readme.txt", false),
    ] {
        assert_eq!(is_allowed_in_addon(path), is_allowed, "{path}");
    }
}
