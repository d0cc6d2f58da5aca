//! A small game, a server on it, and a client that sends exactly what it is told.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use serde_json::Value;
use texkit::picture::{Kind, Reader, Writer};
use texkit::{Builder, Container, Image, Index, Limits, Options, Size, TextureFile};
use texkit_game::{Cancel, Catalog, Computer, Store, Workshop};
use texkit_view::Viewer;

pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];

pub fn flat(side: u32, color: [u8; 4]) -> Image {
    Image::from_fn(Size::new(side, side), |_, _| color).unwrap()
}

pub fn ramps(side: u32) -> Image {
    Image::from_fn(Size::new(side, side), |x, y| [(x * 255 / side) as u8, (y * 255 / side) as u8, 90, 255])
        .unwrap()
}

pub fn picture_file(kind: Kind, image: &Image) -> Vec<u8> {
    let mut bytes = Vec::new();
    Writer::new(kind).write(&image.into(), &mut bytes).unwrap();
    bytes
}

pub fn png(image: &Image) -> Vec<u8> {
    picture_file(Kind::Png, image)
}

pub fn read_picture(bytes: &[u8]) -> Image {
    let picture = Reader::new(bytes, Limits::default()).unwrap().read().unwrap().0;
    picture.surface(Index::default()).unwrap().decode_rgba8().unwrap()
}

pub fn read_texture(bytes: &[u8]) -> Image {
    TextureFile::parse(bytes).unwrap().surface(Index::default()).unwrap().decode_rgba8().unwrap()
}

pub fn texture<'a>(container: Container, format: &str, texture: impl Into<texkit::Texture<'a>>) -> Vec<u8> {
    Builder::from(container)
        .build(texture.into(), &Options::new().with_format_name(format))
        .unwrap()
        .into_bytes()
}

pub fn testdata(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(name)).unwrap()
}

/// A folder whose `game` has `materials/wall.vtf`.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("game/materials/wall.vtf", &texture(Container::Vtf, "RGBA8888", ramps(16)));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Every file under `name`.
    pub fn files(&self, name: &str) -> BTreeMap<String, Vec<u8>> {
        let mut found = BTreeMap::new();
        for entry in fs::read_dir(self.path(name)).into_iter().flatten().map(Result::unwrap) {
            let inner = format!("{name}/{}", entry.file_name().display());
            match entry.path().is_dir() {
                true => found.extend(self.files(&inner)),
                false => drop(found.insert(inner.clone(), self.read(&inner))),
            }
        }
        found
    }

    pub fn game(&self) -> Store {
        Store::at(self.path("game")).with_archives(true)
    }

    pub fn browse(&self) -> Server {
        Server::browsing(self.game())
    }

    /// A viewer with the start screen, on a computer whose home, settings and Steam lie in this folder.
    pub fn start(&self) -> Server {
        fs::create_dir_all(self.path("home")).unwrap();
        let computer = Computer::new(self.path("home"), self.path("config"))
            .with_steam_folders(vec![self.path("steam")]);
        Server::start(Viewer::on(computer, Store::at_all([""; 0]), None).unwrap())
    }

    pub fn paint(&self, pictures: &str, output: &str) -> Server {
        let workshop = Workshop::new(self.game(), self.path(pictures), self.path(output)).unwrap();
        Server::start(Viewer::painting(workshop, None).unwrap())
    }
}

pub struct Server {
    pub host: String,
    pub token: String,
    cancel: Cancel,
    thread: Option<JoinHandle<()>>,
}

pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Response {
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, 200, "{}", String::from_utf8_lossy(&self.body));
        self
    }
}

impl Server {
    pub fn browsing(game: Store) -> Self {
        Self::start(Viewer::browsing(Catalog::new(game).unwrap(), None).unwrap())
    }

    pub fn start(viewer: Viewer) -> Self {
        let url = viewer.url();
        let cancel = Cancel::new();
        let (host, token) =
            url.strip_prefix("http://").unwrap().trim_end_matches('/').split_once('/').unwrap();
        let switch = cancel.clone();
        let thread = Some(std::thread::spawn(move || viewer.serve(&switch).unwrap()));
        Self { host: host.into(), token: token.into(), cancel, thread }
    }

    /// `headers` each end in a line break.
    pub fn send(&self, method_and_path: &str, headers: &str, body: &[u8]) -> Response {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let mut answer = Vec::new();
        let head = format!("{method_and_path} HTTP/1.1\r\nConnection: close\r\n{headers}\r\n");
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
        stream.read_to_end(&mut answer).unwrap();
        let end = answer.windows(4).position(|bytes| bytes == b"\r\n\r\n").unwrap();
        let head = String::from_utf8(answer[..end].into()).unwrap();
        Response { status: head[9..12].parse().unwrap(), head, body: answer[end + 4..].into() }
    }

    pub fn file(&self, path: &str) -> Response {
        self.send(&format!("GET /{}/{path}", self.token), &format!("Host: {}\r\n", self.host), &[])
    }

    pub fn get(&self, call: &str) -> Response {
        self.file(&format!("api/{call}"))
    }

    pub fn post(&self, call: &str, body: &[u8]) -> Response {
        let headers =
            format!("Host: {0}\r\nOrigin: http://{0}\r\nContent-Length: {1}\r\n", self.host, body.len());
        self.send(&format!("POST /{}/api/{call}", self.token), &headers, body)
    }

    /// The argument that names the file with this name.
    pub fn item(&self, name: &str) -> String {
        let names = self.get("catalog").ok().json()["names"].take();
        let position = names.as_array().unwrap().iter().position(|own| own == name);
        format!("item={}", position.unwrap_or_else(|| panic!("no {name} in {names}")))
    }

    /// The arguments that name each changed file with its paint.
    pub fn changes(&self) -> Vec<String> {
        let changes = self.get("paint/changes").ok().json();
        let subject = |change: &Value| {
            format!("item={}&revision={}", change["item"], change["revision"].as_str().unwrap())
        };
        changes.as_array().unwrap().iter().map(subject).collect()
    }

    #[track_caller]
    pub fn pixels(&self, arguments: &str) -> Vec<[u8; 4]> {
        self.get(&format!("pixels?{arguments}")).ok().body.as_chunks().0.into()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.cancel.cancel();
        self.thread.take().unwrap().join().unwrap();
    }
}
