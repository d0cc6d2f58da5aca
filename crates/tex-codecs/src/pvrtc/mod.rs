//! PVRTC I and II at two and four bits a pixel. Words lie in rows, and the grid wraps around.

mod decode;
mod encode;
mod modulation;
mod word;

use crate::BlockCodec;
use crate::block::job::{Decoder, Encoder};

pub(crate) fn decoder(_: BlockCodec) -> Decoder {
    Decoder::Bytes(decode::decode)
}

pub(crate) fn encoder(_: BlockCodec) -> Encoder {
    Encoder::Bytes(encode::encode)
}
