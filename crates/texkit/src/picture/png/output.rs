//! What both ways of writing a PNG share.

use tex_core::Error;

pub(super) fn failed(error: png::EncodingError) -> Error {
    match error {
        png::EncodingError::IoError(cause) => Error::from(cause),
        cause => Error::request(format!("the picture cannot be written as PNG: {cause}")),
    }
}

pub(super) fn big_endian(samples: &[u16]) -> Vec<u8> {
    samples.iter().flat_map(|sample| sample.to_be_bytes()).collect()
}
