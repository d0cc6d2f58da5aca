//! ASTC in two dimensions, after the ASTC chapter of the Khronos Data Format Specification.

mod decode;
mod encode;
mod endpoints;
mod hdr;
mod hdr_endpoints;
mod header;
mod infill;
mod partition;
mod range;
mod sequence;

use crate::BlockCodec;
use crate::block::job::{Decoder, Encoder};

pub(crate) fn decoder(codec: BlockCodec) -> Decoder {
    match codec {
        BlockCodec::AstcHdr(_) => Decoder::Floats(hdr::decode),
        _ => Decoder::Bytes(decode::decode),
    }
}

pub(crate) fn encoder(_: BlockCodec) -> Encoder {
    Encoder::Bytes(encode::encode)
}
