//! A scratch folder to run the command in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use image::RgbaImage;
use serde_json::Value;

pub const TEXKIT: &str = env!("CARGO_BIN_EXE_texkit");
pub const MAGENTA: [u8; 4] = [255, 0, 255, 255];

pub fn workspace() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

pub fn art(width: u32, height: u32) -> RgbaImage {
    RgbaImage::from_fn(width, height, |x, y| {
        [x * 255 / width, y * 255 / height, 90, 255 - x * 100 / width].map(|value| value as u8).into()
    })
}

pub struct Folder {
    place: tempfile::TempDir,
    is_raw: bool,
}

/// How a run ended.
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).expect("all output is UTF-8");
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    pub fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stderr.contains(text) || self.stdout.contains(text),
            "no {text:?} in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }
}

impl Folder {
    /// It starts with `art.png`, which is 32x32 and has alpha.
    pub fn new() -> Self {
        let folder = Self { place: tempfile::tempdir().unwrap(), is_raw: false };
        folder.save("art.png", &art(32, 32));
        folder
    }

    /// One in which every command gets `--raw`.
    pub fn raw() -> Self {
        Self { is_raw: true, ..Self::new() }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.place.path().join(name)
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(TEXKIT);
        command
            .args(shlex::split(line).unwrap())
            .current_dir(&self.place)
            // The viewer must find neither the games nor the settings of whoever runs the tests.
            .envs(
                ["HOME", "USERPROFILE", "APPDATA", "XDG_CONFIG_HOME", "XDG_DATA_HOME"]
                    .map(|name| (name, self.place.path())),
            )
            .args(self.is_raw.then_some("--raw"));
        command
    }

    #[track_caller]
    pub fn exits(&self, code: i32, line: &str) -> Ran {
        let ran = Ran::from(self.command(line).output().unwrap());
        assert_eq!(ran.code, Some(code), "texkit {line}\n{}{}", ran.stdout, ran.stderr);
        ran
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Ran {
        self.exits(0, line)
    }

    pub fn info(&self, name: &str) -> Value {
        self.run(&format!("info --json {name}")).json().remove(0)
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn copy_testdata(&self, from: &str, to: impl AsRef<Path>) {
        self.write(to, fs::read(workspace().join("testdata").join(from)).unwrap());
    }

    pub fn save(&self, name: &str, picture: &RgbaImage) {
        self.write(name, []);
        picture.save(self.path(name)).unwrap();
    }

    pub fn picture(&self, name: &str) -> RgbaImage {
        image::open(self.path(name)).unwrap().into_rgba8()
    }

    /// The first surface of a texture.
    pub fn decoded(&self, name: &str) -> RgbaImage {
        self.run(&format!("convert {name} -o decoded.png --force"));
        self.picture("decoded.png")
    }

    /// Paints the top-left 8x8 pixels of a picture.
    pub fn paint(&self, name: &str) {
        let mut picture = self.picture(name);
        image::imageops::replace(&mut picture, &RgbaImage::from_pixel(8, 8, MAGENTA.into()), 0, 0);
        self.save(name, &picture);
    }

    /// The files under a folder, sorted, apart from records. A folder that does not exist has none.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.path(name)).sort_by_file_name().into_iter().flatten();
        let files =
            entries.filter(|entry| !entry.file_type().is_dir() && entry.file_name() != ".texkit.jsonl");
        files
            .map(|entry| {
                entry.path().strip_prefix(self.path(name)).unwrap().to_string_lossy().replace('\\', "/")
            })
            .collect()
    }
}
