//! What a picture means for a texture: showing a part of a file, taking paint back, and making new files.
//!
//! This module knows pixels, and no path, record or thread. `texkit-game` runs it over whole games.
//!
//! ```
//! use texkit::paint::{Encoding, Part, Picture, Projection, Remarks, apply};
//! use texkit::{Builder, Container, Image, Index, Options, Size, View};
//!
//! let art = Image::from_fn(Size::new(4, 4), |_, _| [10_u8, 20, 30, 40])?;
//! let mut file = Builder::from(Container::Dds).build(&art, &Options::new())?;
//!
//! // Show the colour alone, and paint one pixel of it.
//! let projection = Projection::new(Part::default()).with_view(View::new().with_alpha_dropped(true));
//! let mut canvas = projection.show(&file)?.frames()[0].decode_rgba8()?;
//! canvas[(0, 0)] = [255, 0, 0, 255];
//!
//! let encoding = Encoding::default();
//! let paint = projection.take_back(&file, Picture::new(canvas), &encoding)?;
//! apply(&mut file, &[paint], &encoding, &mut Remarks::default())?;
//! assert_eq!(file.surface(Index::default())?.decode_rgba8()?[(0, 0)], [255, 0, 0, 40]);
//! # Ok::<(), texkit::Error>(())
//! ```

mod any_file;
mod apply;
mod area;
mod arrange;
mod change;
mod conversion;
mod encoding;
mod evidence;
mod file_kind;
mod fitting;
mod map_name;
mod map_set;
mod new_values;
mod part;
mod picture;
mod pixels;
mod projection;
mod remarks;
mod repairs;
mod role;
mod selection;
mod setting;
mod take_back;

pub use any_file::{AnyFile, may_be_compressed_hdr, read_as_compressed_hdr};
pub use apply::{Edit, apply};
pub use area::PaintedArea;
pub use arrange::{Faces, Pieces};
pub use change::Change;
pub use conversion::Conversion;
pub use encoding::Encoding;
pub use evidence::{Evidence, Traits, Users};
pub use file_kind::FileKind;
pub use fitting::{Fitting, Tint};
pub use map_name::{Green, MapKind, MapName};
pub use map_set::MapSet;
pub use new_values::{Paint, SizeConflict};
pub use part::{Grouping, Part};
pub use picture::{Picture, Placement, Saving};
pub use projection::{Plane, Projection};
pub use remarks::{Note, Remarks};
pub use role::{AlphaRole, Holds, Role, Stated};
pub use selection::{Axis, Selection, all_indices};
pub use setting::Setting;
