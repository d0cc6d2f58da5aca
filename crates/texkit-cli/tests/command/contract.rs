//! What scripts depend on: the help, the JSON keys and the exit codes.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::*;

pub const COMMANDS: [&str; 16] = [
    "info",
    "convert",
    "extract",
    "create",
    "replace",
    "build",
    "shrink",
    "audit",
    "validate",
    "compare",
    "preview",
    "formats",
    "completions",
    "unpack",
    "pack",
    "view",
];

#[test]
fn help() {
    let folder = Folder::new();
    let help = |command: &str| {
        Ran::from(folder.command(&format!("{command} --help")).env("COLUMNS", "100").output().unwrap()).stdout
    };
    let pages: Vec<_> = [""].into_iter().chain(COMMANDS).map(help).collect();
    insta::assert_snapshot!(pages.join("\n=====\n\n"));
}

fn collect_keys(prefix: &str, value: &Value, keys: &mut BTreeSet<String>) {
    match value {
        Value::Object(fields) => {
            fields.iter().for_each(|(key, value)| collect_keys(&format!("{prefix}.{key}"), value, keys))
        }
        Value::Array(items) if !items.is_empty() => {
            items.iter().for_each(|item| collect_keys(&format!("{prefix}[]"), item, keys))
        }
        _ => drop(keys.insert(prefix.trim_end_matches("[]").into())),
    }
}

#[test]
fn json_keys() {
    let (folder, mut keys) = (Folder::new(), BTreeSet::new());
    let testdata = format!("'{}'", workspace().join("testdata").display());
    folder.write("cut.vtf", b"VTF\0\x09\0\0\0\0\0\0\0");
    let runs = [
        (0, format!("info {testdata}")),
        (3, "info cut.vtf".into()),
        (0, "convert art.png -o a.vtf".into()),
        (0, "extract a.vtf -o out".into()),
        (0, "create art.png art.png --as layers -o b.vtf".into()),
        (0, "replace a.vtf art.png -o c.vtf".into()),
        (0, "validate a.vtf".into()),
        (1, "compare a.vtf art.png -o d.png".into()),
        (0, "preview a.vtf -o e.png".into()),
        (0, "formats".into()),
    ];
    for (code, line) in runs {
        for object in folder.exits(code, &format!("{line} --json")).json() {
            collect_keys(line.split(' ').next().unwrap(), &object, &mut keys);
        }
    }
    insta::assert_snapshot!(keys.into_iter().collect::<Vec<_>>().join("\n"));
}

#[test]
fn info_and_formats_print_the_promised_values() {
    let folder = Folder::new();
    folder.copy_testdata("sourcepp-dxt5.vtf", "a.vtf");
    let mut info = folder.info("a.vtf");
    info["textures"][0].as_object_mut().unwrap().remove("usage");
    assert_eq!(
        info["textures"],
        json!([{"width": 16, "height": 8, "depth": 1, "layers": 1, "faces": 1, "mips": 5, "format": "DXT5"}])
    );
    assert_eq!([&info["path"], &info["container"], &info["metadata"]["version"]], ["a.vtf", "vtf", "7.4"]);
    folder.run("formats --json").says(r#"{"container":"vtf","name":"DXT5","read":true,"write":true}"#);
}

#[test]
fn each_kind_of_failure_has_its_exit_code_and_one_message() {
    let folder = Folder::new();
    folder.run("convert art.png -o a.vtf");
    let mut bytes = folder.read("a.vtf");
    folder.write("cut.vtf", &bytes[..300]);
    bytes[0x34] = 7;
    folder.write("p8.vtf", bytes);
    folder.write("empty.vtf", "");
    folder.write("lfs.vtf", "version https://git-lfs.github.com/spec/v1\n");
    let cases = [
        (2, "convert a.vtf -o x.png --mip 6", "no mip 6"),
        (2, "convert a.vtf -o art.png", "--force"),
        (2, "convert a.vtf -o x.unknown", "expected one of"),
        (2, "convert art.png -o x.vtf -f dtx5", "did you mean DXT5?"),
        (2, "convert art.png -o x.dds --vtf-version 7.2", "apply to VTF"),
        (2, "convert art.png -o x.vtf -f dxt1 --resize 30x30", "--resize"),
        (3, "convert cut.vtf -o x.png", "but the file ends at 300"),
        (3, "info empty.vtf", "an empty file"),
        (3, "info lfs.vtf", "Git LFS"),
        (4, "convert p8.vtf -o x.png", "P8"),
        (4, "convert a.vtf -o x.png --limit-pixels 1000", "--limit-pixels"),
        (4, "convert art.png -o x.vtf --limit-bytes 4000", "--limit-bytes"),
        (4, "convert art.png -o x.vtf --resize 65532x65532 --mips none", "--limit-pixels"),
        (5, "info missing.vtf", "missing.vtf"),
        (5, "convert a.vtf -o art.png/x.png", "cannot write"),
    ];
    let before = folder.list("");
    for (code, line, text) in cases {
        assert_eq!(folder.exits(code, line).says(text).stderr.lines().count(), 1, "{line}");
    }
    assert_eq!(folder.list(""), before);
    assert_eq!(folder.info("p8.vtf")["textures"][0]["format"], "P8");
}

#[test]
fn text_from_a_file_stays_text() {
    let folder = Folder::new();
    folder.run("convert art.png -o a.vtf --vtf-key-values 'x\x1b[2J\u{9b}\n\u{202e}y'");
    let mut bytes = folder.read("a.vtf");
    bytes[0x20..0x24].copy_from_slice(&f32::NAN.to_le_bytes());
    folder.write("a.vtf", bytes);
    for line in ["info a.vtf", "info --json a.vtf"] {
        assert!(!folder.run(line).stdout.contains(['\x1b', '\u{9b}', '\u{202e}']));
    }
    let metadata = &folder.info("a.vtf")["metadata"];
    assert_eq!(
        (&metadata["reflectivity"][0], &metadata["resources"][0]["key_values"]),
        (&Value::Null, &json!("x\x1b[2J\u{9b}\n\u{202e}y"))
    );
}

#[test]
fn colour_is_for_terminals_and_no_color_turns_it_off() {
    let folder = Folder::new();
    let is_coloured = |variables: &[(&str, &str)]| {
        let output = folder
            .command("info missing")
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR_FORCE")
            .envs(variables.iter().copied())
            .output();
        output.unwrap().stderr.contains(&0x1B)
    };
    let forced = ("CLICOLOR_FORCE", "1");
    assert_eq!(
        [is_coloured(&[]), is_coloured(&[forced]), is_coloured(&[forced, ("NO_COLOR", "1")])],
        [false, true, false]
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    for line in [
        "formats",
        "completions zsh",
        "preview art.png",
        &format!("info '{}'", workspace().join("testdata").display()),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::from(folder.command(line).stdout(writer).output().unwrap());
        assert_eq!((ran.code, ran.stderr.as_str()), (Some(0), ""), "{line}");
    }
}
