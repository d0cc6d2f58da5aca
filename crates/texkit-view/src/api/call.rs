//! One request, as its handler gets it.

use hyper::body::Bytes;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use texkit::Index;

use crate::reply::{Failure, Reply};

pub type Answer = Result<Reply, Failure>;

/// The arguments of one request.
pub struct Call {
    pub query: String,
    pub body: Bytes,
}

impl Call {
    /// Reads the keys that `T` has. Several types may each take their part of one query.
    pub fn arguments<T: DeserializeOwned>(&self) -> Result<T, Failure> {
        serde_urlencoded::from_str(&self.query).map_err(|cause| Failure::bad_request(cause.to_string()))
    }

    pub fn index(&self) -> Result<Index, Failure> {
        #[derive(Default, Deserialize)]
        #[serde(default)]
        struct Parts {
            texture: u32,
            layer: u32,
            face: u32,
            mip: u32,
            slice: u32,
        }
        let Parts { texture, layer, face, mip, slice } = self.arguments()?;
        Ok(Index::default()
            .with_texture(texture)
            .with_layer(layer)
            .with_face(face)
            .with_mip(mip)
            .with_slice(slice))
    }
}
