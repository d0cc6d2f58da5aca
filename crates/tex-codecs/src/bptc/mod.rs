//! BC6H and BC7. A block names a mode, which sets the number of subsets and the width of each field.
//!
//! Modes change from block to block, so the decoders never branch on them: a mode is a table of
//! shuffles and multipliers, and a vector holds the 16 pixels of one block. The encoders hold a block
//! in each lane instead.

mod bc6h;
mod bc7;
mod fields;
mod partition;
mod ranking;
mod subset;
mod writer;

use crate::BlockCodec;
use crate::block::driver;
use crate::block::job::{Decoder, Encoder};
use bc6h::Bc6h;
pub(crate) use bc7::Bc7;

pub(crate) fn decoder(codec: BlockCodec) -> Decoder {
    match codec {
        BlockCodec::Bc6h => Decoder::Floats(driver::decode::<16, Bc6h<false>>),
        BlockCodec::Bc6hSigned => Decoder::Floats(driver::decode::<16, Bc6h<true>>),
        _ => Decoder::Bytes(driver::decode::<16, Bc7>),
    }
}

pub(crate) fn encoder(codec: BlockCodec) -> Encoder {
    match codec {
        BlockCodec::Bc6h => Encoder::Floats(driver::encode::<16, Bc6h<false>>),
        BlockCodec::Bc6hSigned => Encoder::Floats(driver::encode::<16, Bc6h<true>>),
        _ => Encoder::Bytes(driver::encode::<16, Bc7>),
    }
}
