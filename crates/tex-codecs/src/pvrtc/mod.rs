//! PVRTC I and II at two and four bits a pixel. Words lie in rows, and the grid wraps around.

mod decode;
mod encode;
mod modulation;
mod word;

use crate::BlockCodec;
use crate::block::job::{AnyKernels, Kernels};

pub(crate) fn kernels(_: BlockCodec) -> AnyKernels {
    AnyKernels::Narrow(Kernels { decode: decode::decode, encode: encode::encode })
}
