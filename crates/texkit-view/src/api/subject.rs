//! The file that a request is about: one of the game's, the same with its paint, or one that was made.

use std::io::{Cursor, Read, Seek};
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use texkit::{Limits, TextureFile, TextureReader};
use texkit_game::{Item, Store};

use super::{Call, remarks};
use crate::app::{App, Draft};
use crate::reply::Failure;

/// A request names a file by its number in the catalog, and never by a path.
#[derive(Deserialize)]
struct Naming {
    item: Option<usize>,
    /// Asks for the item as it is painted. The number comes from `paint/changes`.
    revision: Option<u64>,
    made: Option<u32>,
}

pub enum Subject<'a> {
    Original(Item<'a>),
    Draft(Arc<Draft>, Limits),
}

/// A `TextureReader` without the type of its reader, which differs between the kinds of subject.
pub trait Headers {
    fn textures(&self) -> &[texkit::TextureInfo];
    fn container(&self) -> Option<texkit::Container>;
    fn warnings(&self) -> Vec<texkit::Warning>;
    fn surface(&mut self, index: texkit::Index) -> texkit::Result<texkit::Surface<'static>>;
    fn metadata(&mut self) -> texkit::Result<texkit::Fields>;
    fn sprites(&mut self) -> texkit::Result<Vec<texkit::Sprite>>;
}

impl<R: Read + Seek> Headers for TextureReader<R> {
    fn textures(&self) -> &[texkit::TextureInfo] {
        self.textures()
    }

    fn container(&self) -> Option<texkit::Container> {
        texkit::Container::detect(self.magic())
    }

    fn warnings(&self) -> Vec<texkit::Warning> {
        self.warnings().iter().cloned().chain(self.loader_warnings()).collect()
    }

    fn surface(&mut self, index: texkit::Index) -> texkit::Result<texkit::Surface<'static>> {
        self.surface(index)
    }

    fn metadata(&mut self) -> texkit::Result<texkit::Fields> {
        self.metadata()
    }

    fn sprites(&mut self) -> texkit::Result<Vec<texkit::Sprite>> {
        self.sprites()
    }
}

impl<'a> Subject<'a> {
    pub fn of(app: &'a App, call: &Call) -> Result<Self, Failure> {
        let draft = match call.arguments()? {
            Naming { item: Some(number), revision: None, made: None } => {
                return Ok(Self::Original(app.item(number)?));
            }
            Naming { item: Some(number), revision: Some(revision), made: None } => {
                let item = app.item(number)?;
                let Some(draft) = painted(app, item, revision)? else { return Ok(Self::Original(item)) };
                draft
            }
            Naming { item: None, revision: None, made: Some(number) } => app
                .made
                .get(&number)
                .ok_or_else(|| Failure::bad_request("this texture is gone; make it again"))?,
            _ => return Err(Failure::bad_request("the request must name one texture")),
        };
        Ok(Self::Draft(draft, app.catalog().limits()))
    }

    /// Its file's name, which has its extension.
    pub fn file_name(&self) -> String {
        match self {
            Self::Original(item) => item.path().file_name().unwrap_or_default().to_string_lossy().into(),
            Self::Draft(draft, _) => draft.name.clone(),
        }
    }

    pub fn extension(&self) -> String {
        Path::new(&self.file_name()).extension().unwrap_or_default().to_string_lossy().into()
    }

    pub fn may_be_compressed_hdr(&self, info: &texkit::TextureInfo) -> bool {
        matches!(self, Self::Original(item) if item.may_be_compressed_hdr(info.format()))
    }

    pub fn open(&self) -> Result<Box<dyn Headers>, Failure> {
        Ok(match self {
            Self::Original(item) => Box::new(item.open()?),
            Self::Draft(draft, limits) => {
                let headers = TextureFile::open_with_limits(Cursor::new(draft.bytes.clone()), *limits)?;
                Box::new(headers.with_extension_hint(&self.extension())?)
            }
        })
    }

    pub fn store(&self) -> Store {
        match self {
            Self::Original(item) => item.store(),
            Self::Draft(draft, limits) => {
                Store::in_memory([(&draft.name, draft.bytes.clone())]).with_limits(*limits)
            }
        }
    }
}

/// The file that the mod would get, unless the pictures change nothing in it.
fn painted(app: &App, item: Item<'_>, revision: u64) -> Result<Option<Arc<Draft>>, Failure> {
    let key = (item.number(), revision);
    app.check_unchanged()?;
    if let Some(draft) = app.previews.get(&key) {
        return Ok(Some(draft));
    }
    let report = app.workshop()?.preview(item)?;
    let (name, remarks) = (Subject::Original(item).file_name(), remarks(&report));
    Ok(report
        .into_contents()
        .pop()
        .map(|bytes| app.previews.add(key, Draft { name, bytes: bytes.into(), remarks })))
}
