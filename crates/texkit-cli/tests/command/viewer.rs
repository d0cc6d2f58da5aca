//! `texkit view`. The server and the page have their tests in `texkit-view`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::Value;

use crate::support::*;

/// A viewer that runs until this is dropped.
pub struct Viewing {
    process: Child,
    first_line: String,
}

impl Viewing {
    pub fn start(folder: &Folder, line: &str) -> Self {
        let mut process =
            folder.command(line).args(["--no-open", "--quiet"]).stdout(Stdio::piped()).spawn().unwrap();
        let mut first_line = String::new();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut first_line).unwrap();
        let viewing = Self { process, first_line };
        assert!(viewing.first_line.contains("http://127.0.0.1:"), "texkit {line}");
        viewing
    }
}

impl Drop for Viewing {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

fn ask(url: &str, method: &str, call: &str) -> Value {
    let (host, token) = url.strip_prefix("http://").unwrap().split_once('/').unwrap();
    let mut stream = TcpStream::connect(host).unwrap();
    let mut answer = String::new();
    write!(stream, "{method} /{token}api/{call} HTTP/1.0\r\nHost: {host}\r\n\r\n").unwrap();
    stream.read_to_string(&mut answer).unwrap();
    serde_json::from_str(answer.split_once("\r\n\r\n").unwrap().1).unwrap()
}

#[test]
fn it_prints_its_address_enters_archives_and_runs_jobs_on_one_thread() {
    let folder = Folder::new();
    for name in ["a", "b", "c"] {
        folder.run(&format!("convert art.png -o loose/{name}.vtf"));
    }
    folder.run("pack loose -o game/pak.vpk");
    let viewing = Viewing::start(&folder, "view game --exclude *c.vtf --json");
    let url = serde_json::from_str::<Value>(&viewing.first_line).unwrap()["url"].take();
    assert_eq!(
        ask(url.as_str().unwrap(), "GET", "catalog")["names"],
        serde_json::json!(["pak.vpk/a.vtf", "pak.vpk/b.vtf"])
    );

    folder.save("pictures/pak.vpk/a.png", &image::imageops::flip_vertical(&art(32, 32)));
    let viewing = Viewing::start(&folder, "view game --pictures pictures -o mod -j 1");
    ask(viewing.first_line.trim_end(), "POST", "paint/mod");
    folder.run("replace game pictures -o same --archives");
    assert_eq!(folder.read("mod/a.vtf"), folder.read("same/a.vtf"));
}

#[test]
fn it_does_not_start_on_a_mistake() {
    let folder = Folder::new();
    folder.run("convert art.png -o game/a.vtf");
    folder.exits(5, "view nowhere --no-open").says("nowhere");
    folder.exits(2, "view game --no-open --pictures pictures").says("--output");
    folder.exits(2, "view --no-open --pictures pictures -o mod").says("PATH");
    folder.exits(2, "view game --no-open -o mod").says("--pictures");
    folder.exits(2, "view game --no-open --pictures pictures -o game").says("a place of their own");
    folder.exits(5, "view game --no-open --pictures art.png -o mod").says("art.png");
}

#[test]
fn without_a_path_it_opens_the_start_screen() {
    let folder = Folder::new();
    let viewing = Viewing::start(&folder, "view");
    let catalog = ask(viewing.first_line.trim_end(), "GET", "catalog");
    assert_eq!(catalog["paths"], serde_json::json!([]));
    assert_eq!(catalog["has_start"], true);
}
