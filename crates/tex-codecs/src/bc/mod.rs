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
mod plane;
mod ramp;

use crate::BlockCodec;
use crate::block::driver;
use crate::block::job::{AnyKernels, Kernels};

struct Bc1;
struct Bc2;
struct Bc3;
struct Bc4;
struct Bc5;
/// Signed BC4 or BC5, as the size of the block says.
struct Signed;

pub(crate) fn kernels(codec: BlockCodec) -> AnyKernels {
    macro_rules! drive {
        ($step:ty, $bytes:literal) => {
            Kernels { decode: driver::decode::<$bytes, $step>, encode: driver::encode::<$bytes, $step> }
        };
    }
    match codec {
        BlockCodec::Bc1 => AnyKernels::Narrow(drive!(Bc1, 8)),
        BlockCodec::Bc2 => AnyKernels::Narrow(drive!(Bc2, 16)),
        BlockCodec::Bc3 => AnyKernels::Narrow(drive!(Bc3, 16)),
        BlockCodec::Bc4 => AnyKernels::Narrow(drive!(Bc4, 8)),
        BlockCodec::Bc5 => AnyKernels::Narrow(drive!(Bc5, 16)),
        BlockCodec::Bc4Signed => AnyKernels::Wide(drive!(Signed, 8)),
        _ => AnyKernels::Wide(drive!(Signed, 16)),
    }
}
