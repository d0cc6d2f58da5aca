//! The table of `info --table`.

use std::cmp::Reverse;
use std::path::Path;

use texkit::TextureInfo;
use texkit_game::{Finding, Report};

use crate::text::{byte_size, counted, shown};

#[derive(clap::ValueEnum, Clone, Copy)]
pub enum SortKey {
    Name,
    Bytes,
    Pixels,
}

struct Row {
    name: String,
    info: TextureInfo,
    file_bytes: Option<u64>,
    is_first_of_file: bool,
}

impl Row {
    /// Only the first of a file's textures counts its bytes.
    fn bytes(&self) -> Option<u64> {
        self.file_bytes.filter(|_| self.is_first_of_file)
    }

    /// The pixels of all its pictures at full size.
    fn pixels(&self) -> u64 {
        self.info.shape().size().area().saturating_mul(self.info.shape().with_mips(1).surface_count())
    }
}

#[derive(Default)]
pub struct Table(Vec<Row>);

impl Table {
    pub fn add(&mut self, path: &Path, report: &Report) {
        let Some(Finding::Description(description)) = report.finding() else { return };
        for (number, &info) in description.textures().iter().enumerate() {
            let name = match description.textures().len() {
                1 => shown(path),
                _ => format!("{} (texture {number})", shown(path)),
            };
            self.0.push(Row { name, info, file_bytes: report.input_bytes(), is_first_of_file: number == 0 });
        }
    }

    pub fn into_lines(self, order: Option<SortKey>) -> Vec<String> {
        let Self(mut rows) = self;
        match order {
            Some(SortKey::Name) => rows.sort_by_cached_key(|row| row.name.to_lowercase()),
            Some(SortKey::Bytes) => rows.sort_by_key(|row| Reverse(row.file_bytes)),
            Some(SortKey::Pixels) => rows.sort_by_key(|row| Reverse(row.pixels())),
            None => {}
        }
        let width =
            rows.iter().map(|row| row.info.format().to_string().len()).fold("format".len(), usize::max);
        let line = |[bytes, size, mips, pictures, format, name]: [&str; 6]| {
            format!("{bytes:>10}  {size:>11}  {mips:>4}  {pictures:>8}  {format:<width$}  {name}")
        };
        let mut lines = vec![line(["bytes", "size", "mips", "pictures", "format", "path"])];
        for row @ Row { name, info, .. } in &rows {
            let (shape, bytes) =
                (info.shape(), row.bytes().map(|bytes| bytes.to_string()).unwrap_or_default());
            let pictures = shape.with_mips(1).surface_count().to_string();
            lines.push(line([
                &bytes,
                &shape.size().to_string(),
                &shape.mips().to_string(),
                &pictures,
                &info.format().to_string(),
                name,
            ]));
        }
        let total: u64 = rows.iter().filter_map(Row::bytes).sum();
        lines.push(format!("{total:>10}  total: {} in {}", byte_size(total), counted(rows.len(), "texture")));
        lines
    }
}
