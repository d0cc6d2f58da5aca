//! PVRTC I and II at two and four bits a pixel. Words lie in rows, and the grid wraps around.

mod decode;
mod modulation;
mod word;

use crate::block::job::{AnyKernels, Kernels};
use crate::{BlockCodec, Error};

pub(crate) fn kernels(_: BlockCodec) -> AnyKernels {
    AnyKernels::Narrow(Kernels {
        decode: decode::decode,
        encode: |_| Err(Error::Unsupported("encoding PVRTC")),
    })
}
