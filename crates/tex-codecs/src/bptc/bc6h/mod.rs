//! BC6H. Endpoints are 16-bit integers; after blending and scaling, they are the bits of half floats.

mod decode;
mod encode;
mod mode;
mod quantize;

pub(super) struct Bc6h<const SIGNED: bool>;
