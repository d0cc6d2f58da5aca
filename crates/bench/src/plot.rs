//! Draws the encoders' PSNR against their speed or their compressed size, a panel to a format.

use std::fmt::{self, Write};

use anyhow::{Result, ensure};

use crate::encode::FORMATS;
use crate::measure::{Case, Measurement, TEXKIT};
use crate::rdo;

const COLORS: [(&str, &str); 8] = [
    (TEXKIT, "#d55e00"),
    ("intel_tex_2", "#0072b2"),
    ("dds", "#009e73"),
    ("texpresso", "#7b5ea7"),
    ("etcpak", "#b8860b"),
    ("bc7f", "#cc79a7"),
    ("bc7e", "#444444"),
    ("astcenc", "#2a9fd6"),
];

const COLUMNS: usize = 2;
const PANEL_WIDTH: usize = 440;
const PANEL_HEIGHT: usize = 270;
/// The size of a panel's grid.
const WIDTH: f64 = 350.0;
const HEIGHT: f64 = 190.0;

/// What a panel has on its horizontal axis.
struct Quantity {
    name: &'static str,
    position: fn(&Measurement) -> f64,
    /// The distances between ticks to choose from, and the number to write at a tick.
    steps: &'static [f64],
    label: fn(f64) -> f64,
}

const SPEED: Quantity = Quantity {
    name: "Mpx/s",
    position: |point| point.mpx_s.log10(),
    steps: &[1.0],
    label: |tick| 10_f64.powi(tick as i32),
};
const SIZE: Quantity = Quantity {
    name: "kB after zstd",
    position: |point| point.zstd_bytes.unwrap_or_default() as f64 / 1e3,
    steps: &[10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0],
    label: |tick| tick,
};

pub fn svg(measurements: &[Measurement]) -> Result<String> {
    let of_case = |case| measurements.iter().filter(|found| found.case == case).collect::<Vec<_>>();
    let by_speed = FORMATS.iter().map(|format| (&SPEED, of_case(Case::encode(format.name, None))));
    let by_size = rdo::FORMATS.iter().map(|format| (&SIZE, of_case(rdo::case(format))));
    let panels: Vec<_> = by_speed.chain(by_size).filter(|(_, points)| !points.is_empty()).collect();
    ensure!(!panels.is_empty(), "there is nothing to plot: the filter leaves out every encoder");

    let (width, height) = (COLUMNS * PANEL_WIDTH, panels.len().div_ceil(COLUMNS) * PANEL_HEIGHT + 30);
    let mut svg = String::new();
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="11">"#
    )?;
    writeln!(svg, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    for (at, (by, color)) in COLORS.iter().enumerate() {
        writeln!(svg, r#"<text x="{}" y="20" font-size="13" fill="{color}">● {by}</text>"#, 55 + 100 * at)?;
    }
    for (at, (quantity, points)) in panels.iter().enumerate() {
        let (left, top) = (at % COLUMNS * PANEL_WIDTH + 55, at / COLUMNS * PANEL_HEIGHT + 60);
        writeln!(svg, r#"<g transform="translate({left} {top})">"#)?;
        panel(&mut svg, quantity, points)?;
        writeln!(svg, "</g>")?;
    }
    Ok(svg + "</svg>\n")
}

fn panel(svg: &mut String, quantity: &Quantity, points: &[&Measurement]) -> fmt::Result {
    let position = |point: &Measurement| ((quantity.position)(point), point.psnr.unwrap_or_default());
    let across = Axis::around(points.iter().map(|point| position(point).0), quantity.steps);
    let psnrs = Axis::around(points.iter().map(|point| position(point).1), &[0.2, 0.5, 1.0, 2.0, 5.0]);
    let place = |point: &Measurement| {
        (WIDTH * across.share(position(point).0), HEIGHT * (1.0 - psnrs.share(position(point).1)))
    };

    let title = points[0].case.format.to_uppercase();
    writeln!(
        svg,
        r#"<text y="-12" font-size="13"><tspan font-weight="bold">{title}</tspan>: PSNR in dB against {}</text>"#,
        quantity.name
    )?;
    for tick in across.ticks() {
        let (x, label) = (WIDTH * across.share(tick), (quantity.label)(tick));
        writeln!(svg, r#"<path d="M{x:.1} 0V{HEIGHT}" stroke="gainsboro"/>"#)?;
        writeln!(svg, r#"<text x="{x:.1}" y="{HEIGHT}" dy="16" text-anchor="middle">{label}</text>"#)?;
    }
    for tick in psnrs.ticks() {
        let y = HEIGHT * (1.0 - psnrs.share(tick));
        writeln!(svg, r#"<path d="M0 {y:.1}H{WIDTH}" stroke="gainsboro"/>"#)?;
        writeln!(svg, r#"<text x="-6" y="{y:.1}" dy="4" text-anchor="end">{tick:.1}</text>"#)?;
    }
    for (by, color) in COLORS {
        // Its points lie close to those of other rivals, so its labels go below.
        let is_crowded = matches!(by, "dds" | "bc7f" | "astcenc");
        let label_place =
            if is_crowded { r#"dx="4" dy="15" text-anchor="end""# } else { r#"dx="6" dy="-4""# };
        let mut line = String::new();
        for point in points.iter().filter(|point| point.by == by) {
            let ((x, y), setting) = (place(point), point.setting.as_deref().unwrap_or_default());
            write!(line, "{x:.1},{y:.1} ")?;
            writeln!(svg, r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{color}"/>"#)?;
            writeln!(svg, r#"<text x="{x:.1}" y="{y:.1}" {label_place} fill="{color}">{setting}</text>"#)?;
        }
        writeln!(svg, r#"<polyline points="{}" fill="none" stroke="{color}"/>"#, line.trim_end())?;
    }
    Ok(())
}

/// Whole steps from `first` to `last`.
struct Axis {
    first: i32,
    last: i32,
    step: f64,
}

impl Axis {
    /// Covers `values` with the finest of `steps` that takes few ticks.
    fn around(values: impl Iterator<Item = f64> + Clone, steps: &[f64]) -> Self {
        let (least, greatest) = (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        let step = steps
            .iter()
            .copied()
            .find(|step| greatest - least < 6.0 * step)
            .unwrap_or(steps[steps.len() - 1]);
        Self { first: (least / step).floor() as i32, last: (greatest / step).floor() as i32 + 1, step }
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        (self.first..=self.last).map(|tick| f64::from(tick) * self.step)
    }

    /// How far along the axis `value` lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        (value / self.step - f64::from(self.first)) / f64::from(self.last - self.first)
    }
}
