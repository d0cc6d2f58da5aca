//! LDR ASTC in two dimensions, after the ASTC chapter of the Khronos Data Format Specification.

mod decode;
mod encode;
mod endpoints;
mod header;
mod infill;
mod partition;
mod range;
mod sequence;

use crate::BlockCodec;
use crate::block::job::{AnyKernels, Kernels};

pub(crate) fn kernels(_: BlockCodec) -> AnyKernels {
    AnyKernels::Narrow(Kernels { decode: decode::decode, encode: encode::encode })
}
