//! The materials, the sky and the static props of a map (BSP).

mod lumps;

use std::io::{Cursor, Read, Seek};

use nom::IResult;
use nom::bytes::complete::take;
use nom::multi::count;
use nom::number::complete::{le_u16, le_u32};

use self::lumps::{Lump, Lumps};
use crate::binary::{check_count, name_at, parse_at};
use crate::error::Result;
use crate::keyvalues::first_entity;
use crate::path::{game_path, material_path};

const ENTITIES: usize = 0;
const GAME_LUMPS: usize = 35;
const MATERIAL_NAMES: usize = 43;
const MATERIAL_NAME_OFFSETS: usize = 44;

const STATIC_PROPS: u32 = u32::from_be_bytes(*b"sprp");
const MODEL_NAME_SIZE: usize = 128;
/// The SDK's `MAX_MAP_TEXDATA_STRING_TABLE`. A static prop names its model by a 16-bit index too.
const MOST_NAMES: usize = 1 << 16;
const SKY_SIDES: [&str; 6] = ["rt", "lf", "bk", "ft", "up", "dn"];

/// What a map's surfaces, sky and static props use. What its other entities name is not listed.
///
/// ```no_run
/// let map = tex_source::Map::read(std::fs::File::open("maps/ctf_2fort.bsp")?)?;
/// for path in map.materials().iter().chain(&map.sky_materials()) {
///     println!("{path}");
/// }
/// # Ok::<(), tex_source::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Map {
    materials: Vec<String>,
    sky_name: Option<String>,
    static_prop_models: Vec<String>,
}

impl Map {
    /// Reads a map that is in memory.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::read(Cursor::new(bytes))
    }

    /// Reads the header and five lumps, each of at most 64 MiB. The map must be all that `reader` holds.
    /// Each range is read in one piece, so the reader needs no buffer.
    pub fn read(reader: impl Read + Seek) -> Result<Self> {
        let mut lumps = Lumps::open(reader)?;
        Ok(Self {
            materials: read_materials(&mut lumps)?,
            sky_name: read_sky_name(&mut lumps)?,
            static_prop_models: read_static_prop_models(&mut lumps)?,
        })
    }

    /// The game paths of the materials of brushes, displacements and overlays. Those under `materials/maps`
    /// are as a rule patches, which lie in the map's own pakfile.
    pub fn materials(&self) -> &[String] {
        &self.materials
    }

    /// The sky's name, as written.
    pub fn sky_name(&self) -> Option<&str> {
        self.sky_name.as_deref()
    }

    /// The game paths of the sky's six materials, or none if the map names no sky.
    pub fn sky_materials(&self) -> Vec<String> {
        let sides = |name| SKY_SIDES.map(|side| material_path(&format!("skybox/{name}{side}")));
        self.sky_name.iter().flat_map(sides).collect()
    }

    /// The game paths of the static props' models.
    pub fn static_prop_models(&self) -> &[String] {
        &self.static_prop_models
    }
}

fn read_materials(lumps: &mut Lumps<impl Read + Seek>) -> Result<Vec<String>> {
    let names = lumps.read_numbered(MATERIAL_NAMES, "the lump of materials' names")?;
    let table = lumps.read_numbered(MATERIAL_NAME_OFFSETS, "the lump of materials' offsets")?;
    let offsets = count(le_u32, check_count(table.len().div_ceil(4), MOST_NAMES, "materials")?);
    parse_at(&table, 0, "the table of materials", offsets)?
        .into_iter()
        .map(|offset| Ok(material_path(&name_at(&names, offset as usize, "a material's name")?)))
        .collect()
}

/// The first entity is the world.
fn read_sky_name(lumps: &mut Lumps<impl Read + Seek>) -> Result<Option<String>> {
    const WHAT: &str = "the lump of entities";
    let entities = lumps.read_numbered(ENTITIES, WHAT)?;
    let text = String::from_utf8_lossy(&entities);
    let world = first_entity(&text).map_err(|error| error.within(WHAT))?;
    Ok(world.text("skyname").filter(|name| !name.is_empty()).map(str::to_owned))
}

fn read_static_prop_models(lumps: &mut Lumps<impl Read + Seek>) -> Result<Vec<String>> {
    let directory = lumps.read_numbered(GAME_LUMPS, "the table of game lumps")?;
    let rows = counted_list(&directory, "game lumps", game_lump)?;
    let Some((_, lump)) = rows.into_iter().find(|&(id, _)| id == STATIC_PROPS) else { return Ok(Vec::new()) };
    let props = lumps.read(lump, "the lump of static props")?;
    counted_list(&props, "static props' models", model_name)?
        .into_iter()
        .map(|name| Ok(game_path(&[&name_at(name, 0, "a static prop's model")?], ".mdl")))
        .collect()
}

/// The items that follow a count at the start of `lump`. An empty lump has none.
fn counted_list<'a, T>(
    lump: &'a [u8],
    what: &str,
    item: fn(&'a [u8]) -> IResult<&'a [u8], T>,
) -> Result<Vec<T>> {
    if lump.is_empty() {
        return Ok(Vec::new());
    }
    let list = format!("the list of {what}");
    let length = check_count(parse_at(lump, 0, &list, le_u32)? as usize, MOST_NAMES, what)?;
    parse_at(lump, 4, &list, count(item, length))
}

/// A game lump's id and place. Its offset is from the start of the file.
fn game_lump(input: &[u8]) -> IResult<&[u8], (u32, Lump)> {
    let (input, id) = le_u32(input)?;
    let (input, flags) = le_u16(input)?;
    let (input, _version) = le_u16(input)?;
    let (input, offset) = le_u32(input)?;
    let (input, length) = le_u32(input)?;
    Ok((input, (id, Lump { offset, length, is_compressed: flags & 1 != 0 })))
}

fn model_name(input: &[u8]) -> IResult<&[u8], &[u8]> {
    take(MODEL_NAME_SIZE)(input)
}
