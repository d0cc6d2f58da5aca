//! One texture file. It never changes: an edit gives another, so threads share it without a lock.

use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use serde_json::json;
use texkit::paint::{AnyFile, Conversion, Encoding, FileKind, Remarks, Selection};
use texkit::picture::{Kind, Writer};
use texkit::{Index, Limits, Texture, TextureFile, Value};
use texkit_cli::{Failure, Reading};
use texkit_game::{Catalog, Convert, Existing, Memory, Sink, Store, check_encoding};

use crate::arrays::{Out, Pictures, shape_within};
use crate::error::raised;
use crate::keywords::{Given, keywords};
use crate::threads::detached;

/// A notebook shows the smallest level whose longer side is at least this.
const SHOWN_SIDE: u32 = 512;

self_cell::self_cell!(
    /// A file that borrows Python's `bytes`, if it came from any.
    struct Parsed {
        owner: Option<PyBackedBytes>,
        #[covariant]
        dependent: TextureFile,
    }
);

/// Texture, layer, face, slice and mip.
type Place = (u32, u32, u32, u32, u32);

/// A new file, and the warnings about making it.
type Made = (File, Vec<String>);

#[pyclass(frozen, module = "texkit._native")]
pub struct File {
    parsed: Parsed,
    limits: Limits,
}

#[pymethods]
impl File {
    #[staticmethod]
    fn parse(py: Python<'_>, data: PyBackedBytes, extension: &str, options: Given) -> PyResult<Self> {
        detached(py, || {
            let limits = Reading::new(&keywords(options))?.limits();
            let parsed = Parsed::try_new(Some(data), |data| {
                with_hint(
                    TextureFile::parse_with_limits(data.as_deref().unwrap_or_default(), limits)?,
                    extension,
                )
            })?;
            Ok(Self { parsed, limits })
        })
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, options: Given) -> PyResult<Self> {
        detached(py, || {
            let reading = Reading::new(&keywords(options))?;
            let file = TextureFile::parse_with_limits(bytes_at(&path, &reading)?, reading.limits())?;
            Ok(Self::owning(with_hint(file, extension(&path))?, reading.limits()))
        })
    }

    #[staticmethod]
    fn create(
        py: Python<'_>,
        pictures: Pictures<'_>,
        parts: &str,
        kind: &str,
        options: Given,
    ) -> PyResult<Made> {
        let surfaces = pictures.surfaces()?;
        detached(py, || {
            let (kind, encoding) = target(kind, options)?;
            let texture = match parts {
                "layers" | "frames" => Texture::layers(surfaces),
                "cube" => Texture::cube(surfaces),
                "volume" => Texture::volume(surfaces),
                _ => return Err(Failure::usage(format!("as_ is layers, cube or volume, not {parts:?}"))),
            };
            let mut remarks = Remarks::default();
            let file = encoding.build(kind, vec![encoding.adjusted(texture?)?], &mut remarks)?;
            Ok((Self::owning(file, Limits::default()), texts(&remarks.warnings)))
        })
    }

    /// As JSON.
    fn describe(&self) -> String {
        let file = self.file();
        let textures = file.textures().iter().map(texkit_cli::texture_json).collect::<Vec<_>>();
        let extension = FileKind::of(file).extension();
        json!({"container": file.container().name(), "extension": extension, "textures": textures})
            .to_string()
    }

    /// As JSON.
    fn metadata(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || Ok(texkit_cli::value_json(&Value::Fields(self.file().metadata())).to_string()))
    }

    fn warnings(&self) -> Vec<String> {
        texts(self.file().warnings())
    }

    fn decoded_shape(&self, py: Python<'_>, place: Place, sample_bytes: u64) -> PyResult<(u32, u32, u32)> {
        let index = index(place);
        let info = self.file().textures().get(index.texture() as usize);
        let size = match info.map(|info| info.shape()).filter(|shape| shape.contains(index)) {
            Some(shape) => shape.size().at_mip(index.mip()),
            // The library's error says what there is.
            None => detached(py, || Ok(self.file().surface(index)?.size()))?,
        };
        shape_within(self.limits, size, sample_bytes).map_err(|failure| raised(py, failure))
    }

    fn decode(&self, place: Place, out: Out<'_>) -> PyResult<()> {
        out.fill(|| Ok(self.file().surface(index(place))?))
    }

    fn replace(
        &self,
        py: Python<'_>,
        place: Place,
        pictures: Pictures<'_>,
        options: Given,
    ) -> PyResult<(Made, bool)> {
        let picture = pictures.surfaces()?.swap_remove(0);
        detached(py, || {
            let options = texkit_cli::editing(&keywords(options))?.with_limits(self.limits);
            let mut file = self.file().clone();
            let is_changed = file.replace(index(place), picture, &options)?;
            let warnings = texts(file.warnings());
            Ok(((Self::owning(file.into_owned(), self.limits), warnings), is_changed))
        })
    }

    fn convert(&self, py: Python<'_>, kind: &str, options: Given) -> PyResult<Made> {
        detached(py, || {
            let (kind, encoding) = target(kind, options)?;
            let encoding = encoding.with_options(|options| options.with_limits(self.limits));
            let conversion =
                Conversion { encoding: &encoding, selection: Selection::default(), grouping: None };
            let input = AnyFile::Texture(self.file().clone().into_owned().into());
            let input = conversion.for_godot(input, kind, kind != FileKind::of(self.file()))?;
            let mut remarks = Remarks::default();
            let file = conversion.to_texture(input, kind, &mut remarks)?;
            Ok((Self::owning(file, self.limits), texts(&remarks.warnings)))
        })
    }

    /// The job writes under a temporary name, so a failure leaves the old file. Gives the warnings.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        detached(py, || {
            let kind = FileKind::from_extension(extension(&path))
                .map_err(|error| error.within(format_args!("the extension of {}", path.display())))?;
            let name = format!("texture.{}", FileKind::of(self.file()).extension());
            let memory = Memory::new();
            memory.insert(&name, self.file().as_bytes());
            let store = Store::at(name).on(&memory).with_limits(self.limits).with_raw(true);
            if path.is_dir() {
                return Err(Failure::usage(format!("{} is a folder", path.display())));
            }
            // The file behind a link changes, and the link stays.
            let path = path.canonicalize().unwrap_or(path);
            let job = Convert::new(store, Sink::at(path).with_existing(Existing::Overwrite));
            let mut warnings = Vec::new();
            for outcome in job.with_kind(Some(kind)).plan()?.outcomes() {
                let report = outcome.into_result()?;
                warnings.extend(texts(report.warnings()).into_iter().chain(texts(report.notes())));
            }
            Ok(warnings)
        })
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, self.file().as_bytes())
    }

    fn to_png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || {
            let index = Index::default().with_mip(self.file().shape().smallest_mip_for(SHOWN_SIDE));
            let mut png = Vec::new();
            Writer::new(Kind::Png).write(&self.file().surface(index)?, &mut png)?;
            Ok(png)
        })
    }
}

impl File {
    fn owning(file: TextureFile<'static>, limits: Limits) -> Self {
        Self { parsed: Parsed::new(None, |_| file), limits }
    }

    fn file(&self) -> &TextureFile<'_> {
        self.parsed.borrow_dependent()
    }
}

fn index((texture, layer, face, slice, mip): Place) -> Index {
    Index::default().with_texture(texture).with_layer(layer).with_face(face).with_slice(slice).with_mip(mip)
}

fn texts(warnings: &[impl ToString]) -> Vec<String> {
    warnings.iter().map(ToString::to_string).collect()
}

fn extension(path: &Path) -> &str {
    path.extension().and_then(|extension| extension.to_str()).unwrap_or_default()
}

fn with_hint<'a>(file: TextureFile<'a>, extension: &str) -> Result<TextureFile<'a>, Failure> {
    Ok(match file {
        TextureFile::Stex(stex) => stex.with_extension_hint(extension)?.into(),
        file => file,
    })
}

/// The kind of texture with this extension, and how to make it.
fn target(extension: &str, options: Given) -> Result<(FileKind, Encoding), Failure> {
    let kind =
        FileKind::from_extension(extension).map_err(|error| error.within(format_args!("{extension:?}")))?;
    let encoding = texkit_cli::building(&keywords(options))?;
    check_encoding(&encoding, kind)?;
    Ok((kind, encoding))
}

/// The whole texture file at `path`, which may lead through archives.
fn bytes_at(path: &Path, reading: &Reading) -> Result<Vec<u8>, Failure> {
    let catalog = Catalog::new(reading.store(path.into()).with_raw(true))?;
    if let Some(Err(error)) = catalog.failures().first().map(|outcome| outcome.result()) {
        return Err(error.clone().into());
    }
    // The texture in a gzip file has that file's name, or the start of it.
    let name_of = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let is_named = |item: &texkit_game::Item<'_>| {
        item.path().components().count() <= path.components().count()
            || name_of(path).starts_with(&name_of(item.path()))
    };
    let Some(item) = catalog.items().next().filter(is_named) else {
        return Err(Failure::usage(format!(
            "{} is a folder or an archive; name a texture in it",
            path.display()
        )));
    };
    let mut reader = item.open()?.into_inner();
    reading.limits().check_texture_bytes(item.bytes()?)?;
    let mut bytes = Vec::new();
    reader.rewind().and_then(|()| reader.read_to_end(&mut bytes)).map_err(texkit::Error::from)?;
    Ok(bytes)
}
