//! Plain bytes in and out, and errors among those of the standard library.

use std::error::Error as _;
use std::io;

use texkit::*;

use crate::support::*;

#[test]
fn rgba_bytes_build_like_any_picture() {
    let (size, bytes) = (Size::new(16, 16), art(16, 16).into_samples());
    let borrowed = build(Container::Vtf, Surface::from_rgba8(size, &bytes).unwrap(), &fast()).unwrap();
    let owned = build(Container::Vtf, Image::from_rgba8(size, bytes.clone()).unwrap(), &fast()).unwrap();
    assert_eq!((borrowed.format().name(), borrowed.shape().mips()), ("DXT5", 5));
    assert_eq!(borrowed.as_bytes(), owned.as_bytes());
    assert!(Image::from_rgba8(size, &bytes[1..]).is_err() && Surface::from_rgba8(size, &bytes[1..]).is_err());
}

#[test]
fn decoding_into_bytes_needs_their_exact_number() {
    let surface = Surface::new(Size::new(2, 1), PixelFormat::BGRA8, vec![1, 2, 3, 4, 5, 6, 7, 8]).unwrap();
    let mut out = [0; 9];
    let error = surface.decode_rgba8_into(&mut out).unwrap_err();
    assert_eq!(error.to_string(), "2x1 pixels of RGBA8 take 8 bytes, not 9");
    surface.decode_rgba8_into(&mut out[1..]).unwrap();
    assert_eq!(out, [0, 3, 2, 1, 4, 7, 6, 5, 8]);
}

#[test]
fn errors_keep_their_source_and_convert_to_io_errors() {
    let error = Error::from(io::Error::from(io::ErrorKind::PermissionDenied)).within("wall.vtf");
    assert!(error.source().unwrap().is::<io::Error>());
    assert_eq!(io::Error::from(error).kind(), io::ErrorKind::PermissionDenied);

    let cut = TextureFile::parse(&b"DDS \x7C"[..]).unwrap_err();
    let converted = io::Error::from(cut.clone());
    assert_eq!(converted.kind(), io::ErrorKind::UnexpectedEof);
    assert_eq!(converted.downcast::<Error>().unwrap(), cut);

    for container in [Container::Stex, Container::Tfss] {
        let mut bytes = build(container, art(32, 32), &Options::new()).unwrap().into_bytes();
        let middle = bytes.len() / 2;
        bytes[middle..][..16].fill(0xFF);
        let error = TextureFile::parse(bytes).unwrap().surface(mip(0)).unwrap_err();
        assert!(error.source().is_some(), "{error}");
    }
}
