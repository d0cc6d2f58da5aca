//! BC1 to BC5. Each is made of one or two eight-byte parts: colour, a ramp, or BC2's plain alpha.
//!
//! ```text
//! colour   two 5:6:5 endpoints, then sixteen 2-bit indices
//! ramp     two 8-bit endpoints, then sixteen 3-bit indices
//! ```
//!
//! Values between endpoints are exact and rounded once, as Direct3D defines them.

mod color;
mod decode;
mod encode;
#[cfg(feature = "encode")]
mod parts;
mod plane;
mod ramp;

#[cfg(feature = "encode")]
pub(crate) use self::parts::part_formats;
use crate::BlockCodec;
use crate::block::driver;
use crate::block::job::{Decoder, Encoder};

struct Bc1;
struct Bc2;
struct Bc3;
struct Bc4;
struct Bc5;
/// Signed BC4 or BC5, as the size of the block says.
struct Signed;

pub(crate) fn decoder(codec: BlockCodec) -> Decoder {
    match codec {
        BlockCodec::Bc1 => Decoder::Bytes(driver::decode::<8, Bc1>),
        BlockCodec::Bc2 => Decoder::Bytes(driver::decode::<16, Bc2>),
        BlockCodec::Bc3 => Decoder::Bytes(driver::decode::<16, Bc3>),
        BlockCodec::Bc4 => Decoder::Bytes(driver::decode::<8, Bc4>),
        BlockCodec::Bc5 => Decoder::Bytes(driver::decode::<16, Bc5>),
        BlockCodec::Bc4Signed => Decoder::Floats(driver::decode::<8, Signed>),
        _ => Decoder::Floats(driver::decode::<16, Signed>),
    }
}

pub(crate) fn encoder(codec: BlockCodec) -> Encoder {
    match codec {
        BlockCodec::Bc1 => Encoder::Bytes(driver::encode::<8, Bc1>),
        BlockCodec::Bc2 => Encoder::Bytes(driver::encode::<16, Bc2>),
        BlockCodec::Bc3 => Encoder::Bytes(driver::encode::<16, Bc3>),
        BlockCodec::Bc4 => Encoder::Bytes(driver::encode::<8, Bc4>),
        BlockCodec::Bc5 => Encoder::Bytes(driver::encode::<16, Bc5>),
        BlockCodec::Bc4Signed => Encoder::Floats(driver::encode::<8, Signed>),
        _ => Encoder::Floats(driver::encode::<16, Signed>),
    }
}
