//! Reads a picture of any kind.

use texkit::picture::Reader;
use texkit::{ErrorKind, Limits};

/// The last two bytes are left out, since every seed has two added for the other targets.
pub fn picture(input: &[u8]) {
    crate::allow_caught_panics();
    let Some((file, _)) = input.split_last_chunk::<2>() else { return };
    let limits = Limits::default().with_buffer_bytes(1 << 20).with_pixels(1 << 16).with_surfaces(64);
    let read = Reader::new(file, limits).and_then(|reader| Ok(reader.read()?.0));
    let decoded = read.and_then(|texture| {
        texture.surfaces().iter().try_for_each(|surface| surface.decode_rgba8().map(drop))
    });
    if let Err(error) = decoded {
        assert!(!matches!(error.kind(), ErrorKind::Request | ErrorKind::Io), "{error}");
    }
}
