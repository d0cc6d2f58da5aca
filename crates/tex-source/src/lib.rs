//! Reads the files that say how a Source game uses its textures.
//!
//! ```
//! use tex_source::{Alpha, Content, Material};
//!
//! let material = Material::parse(br#"
//!     VertexLitGeneric
//!     {
//!         $basetexture "Models\Crate"
//!         $bumpmap "models/crate_normal"
//!         $selfillum 1
//!     }"#)?;
//!
//! let textures = material.textures();
//! assert_eq!(textures[0].path(), "materials/models/crate.vtf");
//! assert_eq!(textures[0].alpha(), Alpha::Mask);
//! assert_eq!(textures[1].content(), Content::Normal);
//! # Ok::<(), tex_source::Error>(())
//! ```
//!
//! A [`Map`] or a [`Model`] names materials, and a [`Material`] names textures. [`GameInfo`] says where
//! the game looks for them all. [`KeyValues`] is the text format under materials and `gameinfo.txt`, and
//! [`write_material`] makes a new material.
//!
//! The crate opens no files. A path that it gives for a texture, a material or a model is a *game path*:
//! relative to a search path, in lower case, with `/` between its parts and no `.` or `..` among them.
//! Any other character can occur, so check a path before creating a file under it.

mod binary;
mod error;
mod game_info;
mod keyvalues;
mod map;
mod material;
mod model;
mod path;
mod warning;

pub use error::{Error, ErrorKind, Position, Result};
pub use game_info::{GameInfo, PathBase, PathKind, SearchPath};
pub use keyvalues::{Block, KeyValues, Pair, Value};
pub use map::Map;
pub use material::{Alpha, Conflict, Content, Material, TextureUse, write_material};
pub use model::{Model, ModelMaterial};
pub use path::{material_path, texture_path};
pub use warning::{Warning, WarningKind};
