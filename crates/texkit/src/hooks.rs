//! Teaching `image::open` the containers.

use std::io::Read;
use std::sync::Once;

use image::hooks::{GenericReader, register_decoding_hook, register_format_detection_hook};
use image::{ImageDecoder, ImageResult};
use tex_core::Limits;

use crate::{Container, TextureFile};

/// Lets `image::open` and `image::load_from_memory` read every enabled container.
///
/// They give a file's first surface. The default [`Limits`] apply. Calling this again does nothing.
pub fn register_image_hooks() {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        for container in Container::all() {
            for extension in container.extensions() {
                register_decoding_hook(extension.into(), Box::new(decoder));
            }
            for magic in container.signature().magics {
                register_format_detection_hook(container.name().into(), magic, None);
            }
        }
    });
}

/// `image` applies its own limits only after this has read the file.
fn decoder(reader: GenericReader<'_>) -> ImageResult<Box<dyn ImageDecoder + '_>> {
    let limits = Limits::default();
    let mut bytes = Vec::new();
    reader.take(limits.texture_bytes().saturating_add(1)).read_to_end(&mut bytes)?;
    limits.check_texture_bytes(bytes.len() as u64)?;
    let file = TextureFile::parse_with_limits(bytes, limits)?;
    limits.check_buffer(file.total_bytes())?;
    Ok(Box::new(file))
}
