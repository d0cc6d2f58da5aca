//! Only the user gets in, and only to what the scan found.

use std::fs;
use std::path::Path;

use texkit::{ErrorKind, Limits};
use texkit_game::Catalog;
use texkit_view::Viewer;

use crate::support::*;

#[test]
fn a_request_needs_the_token_our_host_and_our_origin() {
    let folder = Folder::new();
    let server = folder.start();
    let other = folder.browse();
    let host = &*server.host;
    let token = &*server.token;
    assert!(host.starts_with("127.0.0.1:") && token.len() == 32 && token != other.token);
    let by_name = host.replace("127.0.0.1", "localhost");
    let own = format!("Host: {host}\r\n");
    let cases = [
        (200, token, own.clone()),
        (200, token, format!("Host: {by_name}\r\nOrigin: http://{by_name}\r\n")),
        (403, "", own.clone()),
        (403, &token[..31], own.clone()),
        (403, &other.token, own.clone()),
        (403, token, String::new()),
        (403, token, format!("Host: {}\r\n", host.replace("127.0.0.1", "site.example"))),
        (403, token, format!("Host: {}\r\n", other.host)),
        (403, token, format!("{own}Origin: http://site.example\r\n")),
        (403, token, format!("{own}Origin: http://{}\r\n", other.host)),
        (403, token, format!("{own}Origin: null\r\n")),
    ];
    for (status, token, headers) in cases {
        for path in ["", "api/catalog", "api/start/games", "api/start/folder"] {
            assert_eq!(
                server.send(&format!("GET /{token}/{path}"), &headers, &[]).status,
                status,
                "{token} {headers}"
            );
        }
    }
}

#[test]
fn a_viewer_of_one_game_takes_no_path() {
    let folder = Folder::new();
    let server = folder.paint("pictures", "mod");
    for path in ["../Cargo.toml", "%2e%2e/Cargo.toml", "game/materials/wall.vtf", "api/description?item=1"] {
        assert_eq!(server.file(path).status, 404, "{path}");
    }
    for call in ["description?item=game/materials/wall.vtf", "description?path=game/materials/wall.vtf"] {
        assert_eq!(server.get(call).status, 400, "{call}");
    }
    assert_eq!(server.get("start/folder?path=/").status, 409);
    assert_eq!(server.get("paint/extract?item=0").status, 404, "a link must not be able to write");
}

#[test]
fn every_file_of_the_page_is_built_in_and_has_the_policy() {
    fn check(server: &Server, folder: &Path, prefix: &str) {
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
            let name = format!("{prefix}{}", entry.file_name().display());
            if entry.path().is_dir() {
                check(server, &entry.path(), &format!("{name}/"));
            } else if !name.ends_with(".d.ts") {
                let response = server.file(&name);
                assert!(response.body == fs::read(entry.path()).unwrap(), "{name}");
                assert!(
                    response.head.contains("content-security-policy: default-src 'none'; script-src 'self';")
                );
                assert!(response.head.contains("x-content-type-options: nosniff"));
            }
        }
    }
    let folder = Folder::new();
    check(&folder.browse(), &Path::new(env!("CARGO_MANIFEST_DIR")).join("page"), "");
}

#[test]
fn uploads_and_decoding_keep_to_the_limits() {
    let folder = Folder::new();
    folder.write("game/large.vtf", &texture(texkit::Container::Vtf, "DXT1", flat(64, RED)));
    let server = Server::browsing(folder.game().with_limits(Limits::default().with_buffer_bytes(4096)));
    let call = format!("POST /{}/api/make?name=a&container=vtf", server.token);
    let host = &server.host;
    let announced = server.send(&call, &format!("Host: {host}\r\nContent-Length: 999999999999\r\n"), &[]);
    let chunk = [b"1001\r\n", &[0; 4097][..], b"\r\n0\r\n\r\n"].concat();
    let unannounced = server.send(&call, &format!("Host: {host}\r\nTransfer-Encoding: chunked\r\n"), &chunk);
    assert_eq!([announced.status, unannounced.status], [413; 2]);

    let small_file_of_many_pixels = server.post("make?name=a&container=vtf", &png(&flat(64, RED)));
    assert_eq!(small_file_of_many_pixels.json()["way_out"], "raise_limit");
    assert_eq!(server.get(&format!("pixels?{}", server.item("large.vtf"))).json()["way_out"], "raise_limit");
}

#[test]
fn a_port_that_is_taken_is_an_error() {
    let folder = Folder::new();
    let server = folder.browse();
    let port = server.host.rsplit(':').next().unwrap().parse().ok();
    let error = Viewer::browsing(Catalog::new(folder.game()).unwrap(), port).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Io && error.to_string().starts_with("cannot listen on port"),
        "{error}"
    );
}

#[test]
fn large_answers_that_nobody_reads_do_not_pile_up() {
    use std::io::{Read, Write};

    let folder = Folder::new();
    // Its 16 MiB of pixels do not fit in a socket's buffers.
    folder.write("game/large.vtf", &texture(texkit::Container::Vtf, "RGBA8888", flat(2048, RED)));
    let server = folder.browse();
    let large = server.item("large.vtf");
    let ask = || {
        let mut stream = std::net::TcpStream::connect(&server.host).unwrap();
        write!(stream, "GET /{}/api/pixels?{large} HTTP/1.1\r\nHost: {}\r\n\r\n", server.token, server.host)
            .unwrap();
        stream
    };
    let mut unread = vec![ask(), ask()];
    unread.iter_mut().for_each(|stream| stream.read_exact(&mut [0]).unwrap());
    let mut third = ask();
    third.set_read_timeout(Some(std::time::Duration::from_secs(2))).unwrap();
    assert!(third.read_exact(&mut [0]).is_err(), "it must wait for room");
    server.get("catalog").ok();
    unread.pop();
    third.set_read_timeout(None).unwrap();
    third.read_exact(&mut [0]).unwrap();
}
