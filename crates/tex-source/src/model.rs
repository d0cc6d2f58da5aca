//! The materials of a model (MDL).

use std::ops::RangeInclusive;

use nom::IResult;
use nom::bytes::complete::take;
use nom::multi::count;
use nom::number::complete::{le_i32, le_u32};
use nom::sequence::terminated;

use crate::binary::{check_count, name_at, parse_at};
use crate::error::{Error, ErrorKind, Result};
use crate::path::game_path;

const VERSIONS: RangeInclusive<u32> = 44..=49;
/// Where the header gives the counts and offsets of materials and folders.
const TABLES_OFFSET: usize = 204;
const MATERIAL_RECORD_SIZE: usize = 64;
/// Every folder is tried for every material, so these two bound the number of candidates.
const MOST_MATERIALS: usize = 1024;
const MOST_FOLDERS: usize = 256;

/// The materials that a model lists, for all its skins and levels of detail.
///
/// ```no_run
/// let model = tex_source::Model::parse(&std::fs::read("models/crate.mdl")?)?;
/// for material in model.materials() {
///     let found = material.candidates().find(|path| std::path::Path::new(path).exists());
///     println!("{}: {found:?}", material.name());
/// }
/// # Ok::<(), tex_source::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    names: Vec<String>,
    folders: Vec<String>,
}

impl Model {
    /// Reads a model of version 44 to 49, with at most 1,024 materials and 256 folders.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        check_signature(bytes)?;
        let (materials, folders) = parse_at(bytes, TABLES_OFFSET, "the header", (table, table))?;
        Ok(Self { names: read_names(bytes, materials)?, folders: read_folders(bytes, folders)? })
    }

    /// The materials, in the model's order.
    pub fn materials(&self) -> impl ExactSizeIterator<Item = ModelMaterial<'_>> {
        self.names.iter().map(|name| ModelMaterial { name, folders: &self.folders })
    }

    /// The folders under `materials` that are searched (`$cdmaterials`), in order and as written.
    pub fn folders(&self) -> &[String] {
        &self.folders
    }
}

/// A material of a [`Model`], which can lie in any of the model's folders.
#[derive(Clone, Copy, Debug)]
pub struct ModelMaterial<'m> {
    name: &'m str,
    folders: &'m [String],
}

impl<'m> ModelMaterial<'m> {
    /// The name, as written.
    pub fn name(self) -> &'m str {
        self.name
    }

    /// The game paths where it may lie. The game takes the first that exists.
    pub fn candidates(self) -> impl ExactSizeIterator<Item = String> + 'm {
        self.folders.iter().map(move |folder| game_path(&["materials", folder, self.name], ".vmt"))
    }
}

#[derive(Clone, Copy)]
struct Table {
    count: usize,
    offset: usize,
}

fn table(input: &[u8]) -> IResult<&[u8], Table> {
    let (input, count) = le_u32(input)?;
    let (input, offset) = le_u32(input)?;
    Ok((input, Table { count: count as usize, offset: offset as usize }))
}

fn check_signature(bytes: &[u8]) -> Result<()> {
    if bytes.starts_with(b"TSDI") {
        return Err(Error::new(
            ErrorKind::Unsupported,
            "a console's model, which is big-endian, is not read",
        ));
    }
    if !bytes.starts_with(b"IDST") {
        return Err(Error::new(
            ErrorKind::NotThisFormat,
            "this is no Source model: it does not begin with IDST",
        ));
    }
    let version = parse_at(bytes, 4, "the version", le_u32)?;
    if !VERSIONS.contains(&version) {
        let message = format!(
            "the model has version {version}; only {} to {} are read",
            VERSIONS.start(),
            VERSIONS.end()
        );
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Ok(())
}

/// A material's record opens with the offset of its name from that record.
fn read_names(bytes: &[u8], table: Table) -> Result<Vec<String>> {
    let record = terminated(le_i32, take(MATERIAL_RECORD_SIZE - 4));
    let records = count(record, check_count(table.count, MOST_MATERIALS, "materials")?);
    let distances = parse_at(bytes, table.offset, "the table of materials", records)?;
    let read_name = |(index, distance)| {
        let record_offset: usize = table.offset + index * MATERIAL_RECORD_SIZE;
        name_at(bytes, record_offset.wrapping_add_signed(distance as isize), "a material's name")
    };
    distances.into_iter().enumerate().map(read_name).collect()
}

/// A folder is the offset of its name from the start of the file.
fn read_folders(bytes: &[u8], table: Table) -> Result<Vec<String>> {
    let records = count(le_u32, check_count(table.count, MOST_FOLDERS, "folders of materials")?);
    let offsets = parse_at(bytes, table.offset, "the table of folders", records)?;
    offsets.into_iter().map(|offset| name_at(bytes, offset as usize, "a folder's name")).collect()
}
