//! Turning a picture as its EXIF data says.

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageResult};

/// Decodes the picture, and turns it as its EXIF data says.
pub(super) fn upright(mut decoder: impl ImageDecoder) -> ImageResult<DynamicImage> {
    // Some writers start the EXIF data of any file with the six bytes that belong only in a JPEG.
    let exif = decoder.exif_metadata()?.unwrap_or_default();
    let prefixed = exif.strip_prefix(b"Exif\0\0").and_then(Orientation::from_exif_chunk);
    let orientation = prefixed.map_or_else(|| decoder.orientation(), Ok)?;
    let mut image = DynamicImage::from_decoder(decoder)?;
    image.apply_orientation(orientation);
    Ok(image)
}
