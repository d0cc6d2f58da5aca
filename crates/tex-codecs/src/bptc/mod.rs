//! BC6H and BC7. A block names a mode, which sets the number of subsets and the width of each field.
//!
//! Modes change from block to block, so the decoders never branch on them: a mode is a table of
//! shuffles and multipliers, and a vector holds the 16 pixels of one block. The encoders hold a block
//! in each lane instead: they rank the partitions by an estimate, and fit lines to the best few.

mod bc6h;
mod bc7;
mod fields;
mod partition;
mod ranking;
mod subset;
mod writer;

use crate::BlockCodec;
use crate::block::driver;
use crate::block::job::{AnyKernels, Kernels};
use bc6h::Bc6h;
use bc7::Bc7;

pub(crate) fn kernels(codec: BlockCodec) -> AnyKernels {
    macro_rules! drive {
        ($step:ty) => {
            Kernels { decode: driver::decode::<16, $step>, encode: driver::encode::<16, $step> }
        };
    }
    match codec {
        BlockCodec::Bc6h => AnyKernels::Wide(drive!(Bc6h<false>)),
        BlockCodec::Bc6hSigned => AnyKernels::Wide(drive!(Bc6h<true>)),
        _ => AnyKernels::Narrow(drive!(Bc7)),
    }
}
