//! This family's kernels are not written yet, and refuse all work.

use crate::block::job::{AnyKernels, Kernels};
use crate::{BlockCodec, Error};

pub(crate) fn kernels(_: BlockCodec) -> AnyKernels {
    AnyKernels::Narrow(Kernels {
        decode: |_| Err(Error::Unsupported("this codec")),
        encode: |_| Err(Error::Unsupported("this codec")),
    })
}
