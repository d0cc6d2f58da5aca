//! The targets, and Markdown tables of how the measurements compare with them.

use tex_codecs::BlockCodec;

use crate::decode::{COMPLEX, LARGE, SIMPLE, SMALL};
use crate::format::*;
use crate::generated::{GRADIENTS, OUTLINED, SETS, TEXT};
use crate::measure::{Case, Measurement, TEXKIT};
use crate::untile::LAYOUTS;

/// A quality of ours must reach the PSNR of a rival's setting, at so many times its speed.
#[derive(Clone, Copy)]
struct Target {
    format: Format,
    quality: &'static str,
    rival: &'static str,
    ratio: f64,
    /// The decibels by which it must pass the rival.
    lead: f64,
    /// The generated set that it is judged on, in place of the main pictures.
    set: Option<&'static str>,
    /// Whether the PSNR must be reached on the generated sets too.
    on_every_set: bool,
}

const fn target(format: Format, quality: &'static str, rival: &'static str, ratio: f64) -> Target {
    Target { format, quality, rival, ratio, lead: 0.0, set: None, on_every_set: false }
}

const ENCODING_TARGETS: [Target; 26] = [
    Target { lead: 2.0, ..target(BC1, "fastest", "etcpak default", 1.0) },
    Target { lead: 2.0, ..target(BC3, "fastest", "etcpak default", 1.0) },
    target(BC1, "fast", "intel_tex_2 default", 1.2),
    target(BC3, "fast", "intel_tex_2 default", 1.2),
    target(BC1, "normal", "dds normal", 12.0),
    target(BC3, "normal", "dds normal", 12.0),
    target(BC5, "normal", "dds normal", 10.0),
    target(BC1, "best", "texpresso cluster", 25.0),
    target(BC3, "best", "texpresso cluster", 25.0),
    target(BC7, "fastest", "bc7f fast", 2.0),
    Target { on_every_set: true, ..target(BC7, "fast", "bc7f default", 1.0) },
    target(BC7, "normal", "dds normal", 5.0),
    Target { on_every_set: true, ..target(BC7, "normal", "bc7e basic", 10.0) },
    Target { on_every_set: true, ..target(BC7, "best", "bc7e slowest", 8.0) },
    target(BC6H, "fastest", "intel_tex_2 veryfast", 1.2),
    target(ETC1, "fastest", "etcpak default", 1.2),
    target(ETC2_RGB, "fastest", "etcpak default", 1.2),
    target(ETC2, "fastest", "etcpak default", 1.2),
    target(ETC1, "best", "intel_tex_2 slow", 3.0),
    Target { set: Some(GRADIENTS), ..target(ETC1, "best", "intel_tex_2 slow", 3.0) },
    target(ASTC, "normal", "astcenc fast", 3.0),
    target(ASTC_6X6, "normal", "astcenc fast", 3.0),
    target(ASTC_8X8, "normal", "astcenc fast", 3.0),
    target(ASTC, "best", "astcenc medium", 2.0),
    target(ASTC_6X6, "best", "astcenc medium", 2.0),
    target(ASTC_8X8, "best", "astcenc medium", 2.0),
];

/// On both sets of text, each of these must reach its rival's PSNR and be no slower. So must ASTC on gradients.
const TEXT_TARGETS: [Target; 9] = [
    target(BC7, "fast", "bc7f default", 1.0),
    target(ETC2_RGB, "fastest", "etcpak default", 1.0),
    target(ETC2, "fastest", "etcpak default", 1.0),
    target(ASTC, "normal", "astcenc fast", 1.0),
    target(ASTC_6X6, "normal", "astcenc fast", 1.0),
    target(ASTC_8X8, "normal", "astcenc fast", 1.0),
    target(ASTC, "best", "astcenc medium", 1.0),
    target(ASTC_6X6, "best", "astcenc medium", 1.0),
    target(ASTC_8X8, "best", "astcenc medium", 1.0),
];

fn all_encoding_targets() -> impl Iterator<Item = Target> {
    let on = |set| TEXT_TARGETS.into_iter().map(move |target| Target { set: Some(set), ..target });
    let on_gradients = on(GRADIENTS).filter(|target| matches!(target.format.codec, BlockCodec::Astc(_)));
    ENCODING_TARGETS.into_iter().chain(on(TEXT)).chain(on(OUTLINED)).chain(on_gradients)
}

/// Whether the encoder with this `label` is one side of a target for `format`.
pub fn is_in_a_target(format: &Format, label: &str) -> bool {
    let mut targets = all_encoding_targets().filter(|target| target.format.name == format.name);
    targets.any(|target| label == target.rival || label == target.our_label())
}

fn find<'a>(measurements: &'a [Measurement], case: &Case, label: &str) -> Option<&'a Measurement> {
    measurements.iter().find(|found| found.case == *case && found.label() == label)
}

impl Target {
    fn our_label(&self) -> String {
        format!("{TEXKIT} {}", self.quality)
    }

    fn on<'a>(&self, set: Option<&str>, measurements: &'a [Measurement]) -> Option<Comparison<'a>> {
        let case = Case::encode(self.format.name, set);
        let (ours, other) =
            (find(measurements, &case, &self.our_label())?, find(measurements, &case, self.rival)?);
        Some(Comparison { lead: self.lead, ..Comparison::new(ours, other, Some(self.ratio)) })
    }

    fn judged<'a>(&self, measurements: &'a [Measurement]) -> Option<Comparison<'a>> {
        let is_accurate =
            |(set, _)| self.on(Some(set), measurements).is_some_and(|found| found.is_accurate());
        let every_set = self.on_every_set.then(|| SETS.into_iter().all(is_accurate));
        Some(Comparison { every_set, ..self.on(self.set, measurements)? })
    }
}

/// One way to meet a target: `ours` is at least `ratio` times as fast as `other`, and as accurate.
struct Comparison<'a> {
    ours: &'a Measurement,
    other: &'a Measurement,
    /// `None` where the figure is only reported.
    ratio: Option<f64>,
    lead: f64,
    /// Whether the PSNR is reached on the generated sets, if the target asks for that.
    every_set: Option<bool>,
}

/// The table of targets, and that of the generated sets if any was measured.
pub fn markdown(measurements: &[Measurement]) -> String {
    targets(measurements) + &generated_sets(measurements).unwrap_or_default()
}

fn generated_sets(measurements: &[Measurement]) -> Option<String> {
    let row = |target: &Target| {
        let cell = |(set, _)| {
            let found = target.on(Some(set), measurements)?;
            Some(format!("{:.1}x, {:+.2} dB", found.ours.mpx_s / found.other.mpx_s, found.gain()?))
        };
        let cells = SETS.into_iter().map(cell).collect::<Option<Vec<_>>>()?.join(" | ");
        Some(format!("| {} {} | {} | {cells} |\n", target.format.name, target.quality, target.rival))
    };
    let rows: String =
        ENCODING_TARGETS.iter().filter(|target| target.set.is_none()).filter_map(row).collect();
    let sets = SETS.map(|(set, _)| set[..1].to_uppercase() + &set[1..]).join(" | ");
    let rule = "--:|".repeat(SETS.len());
    (!rows.is_empty()).then(|| format!("\n| texkit | Against | {sets} |\n|---|---|{rule}\n{rows}"))
}

/// Has a row for each target whose measurements were made.
fn targets(measurements: &[Measurement]) -> String {
    let find = |case: &Case, label: &str| find(measurements, case, label);
    let compare =
        |ours: Option<_>, other: Option<_>, ratio| Some(Comparison::new(ours?, other?, Some(ratio)));
    let against_fastest = |format: &Format, side, ratio| {
        let case = Case::decode(format.name, side);
        let rivals = measurements.iter().filter(|found| found.case == case && found.by != TEXKIT);
        compare(find(&case, TEXKIT), rivals.max_by(|a, b| a.mpx_s.total_cmp(&b.mpx_s)), ratio)
    };

    let mut rows = Vec::new();
    rows.extend(SIMPLE.iter().map(|format| against_fastest(format, SMALL, 5.0)));
    rows.extend(SIMPLE.iter().map(|format| {
        let rival = against_fastest(format, LARGE, 4.0)?;
        let fill = compare(Some(rival.ours), find(&Case::fill(LARGE), "std"), 0.6);
        Some(fill.filter(|fill| fill.holds() && !rival.holds()).unwrap_or(rival))
    }));
    rows.extend(COMPLEX.iter().map(|format| against_fastest(format, SMALL, 2.0)));
    let ours = |name, side| find(&Case::decode(name, side), TEXKIT);
    rows.extend(LAYOUTS.iter().map(|layout| compare(ours(layout.name, SMALL), ours(BC1.name, SMALL), 0.5)));
    let copy = find(&Case::copy(LARGE), "std");
    rows.extend(LAYOUTS.iter().map(|layout| Some(Comparison::new(ours(layout.name, LARGE)?, copy?, None))));
    rows.extend(all_encoding_targets().map(|target| target.judged(measurements)));

    let head = "| Case | texkit, Mpx/s | Against | Its Mpx/s | Ratio | Target | Met |\n|---|--:|---|--:|--:|--:|---|\n";
    rows.iter().flatten().fold(head.to_owned(), |table, row| table + &row.line())
}

impl<'a> Comparison<'a> {
    fn new(ours: &'a Measurement, other: &'a Measurement, ratio: Option<f64>) -> Self {
        Self { ours, other, ratio, lead: 0.0, every_set: None }
    }

    /// The decibels by which we pass the other encoder.
    fn gain(&self) -> Option<f64> {
        Some(self.ours.psnr? - self.other.psnr?)
    }

    fn is_accurate(&self) -> bool {
        self.gain().is_none_or(|gain| gain >= self.lead) && self.every_set != Some(false)
    }

    fn holds(&self) -> bool {
        self.ratio.is_some_and(|ratio| self.ours.mpx_s >= ratio * self.other.mpx_s) && self.is_accurate()
    }

    fn line(&self) -> String {
        let Self { ours, other, ratio, lead, every_set } = self;
        let lead = if *lead > 0.0 { format!(", +{lead} dB") } else { String::new() };
        let sets = if every_set.is_some() { ", PSNR on every set" } else { "" };
        let setting = ours.setting.as_ref().map(|setting| format!(" {setting}")).unwrap_or_default();
        let cells = [
            ours.case.name() + &setting,
            figures(ours),
            if other.case == ours.case { other.label() } else { other.case.name() },
            figures(other),
            format!("{:.2}x", ours.mpx_s / other.mpx_s),
            ratio.map(|ratio| format!("{ratio}x{lead}{sets}")).unwrap_or_default(),
            ratio.map_or("", |_| if self.holds() { "yes" } else { "**no**" }).into(),
        ];
        format!("| {} |\n", cells.join(" | "))
    }
}

/// The speed to three digits or more, and the PSNR if there is one.
fn figures(Measurement { mpx_s, psnr, .. }: &Measurement) -> String {
    let decimals = usize::from(*mpx_s < 100.0) + usize::from(*mpx_s < 10.0);
    format!("{mpx_s:.decimals$}") + &psnr.map(|psnr| format!(" at {psnr:.3} dB")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn timed(case: Case, by: &str, mpx_s: f64) -> Measurement {
        Measurement { mpx_s, ..Measurement::new(&case, by) }
    }

    fn only_row(measurements: &[Measurement]) -> String {
        markdown(measurements).lines().skip(2).collect()
    }

    #[test]
    fn a_decoder_is_held_to_the_fastest_rival_or_the_fill() {
        let case = || Case::decode("bc1", LARGE);
        let mut all =
            vec![timed(case(), TEXKIT, 900.0), timed(case(), "dds", 100.0), timed(case(), "bcdec_rs", 300.0)];
        assert_eq!(only_row(&all), "| decode/bc1/2048 | 900 | bcdec_rs | 300 | 3.00x | 4x | **no** |");
        all.push(timed(Case::fill(LARGE), "std", 1000.0));
        assert_eq!(only_row(&all), "| decode/bc1/2048 | 900 | fill/rgba8/2048 | 1000 | 0.90x | 0.6x | yes |");
    }

    #[test]
    fn a_lead_and_the_generated_sets_count_where_a_target_asks_for_them() {
        let encoder = |format, set, by, setting: &str, psnr| Measurement {
            setting: Some(setting.into()),
            psnr: Some(psnr),
            ..timed(Case::encode(format, set), by, 100.0)
        };
        let is_met = |all: &[Measurement]| targets(all).lines().nth(2).unwrap().ends_with("| yes |");
        let bc1 = |psnr| {
            [encoder("bc1", None, TEXKIT, "fastest", psnr), encoder("bc1", None, "etcpak", "default", 30.0)]
        };
        assert!(is_met(&bc1(32.0)) && !is_met(&bc1(31.9)));

        let bc7 = |on_text| {
            let sets = [
                (None, 41.0),
                (Some(GRADIENTS), 41.0),
                (Some(TEXT), on_text),
                (Some(OUTLINED), 41.0),
                (Some("normals"), 41.0),
            ];
            let pair = |(set, psnr)| {
                [encoder("bc7", set, TEXKIT, "fast", psnr), encoder("bc7", set, "bc7f", "default", 40.0)]
            };
            sets.map(pair).concat()
        };
        assert!(is_met(&bc7(40.0)) && !is_met(&bc7(39.9)));
    }

    #[test]
    fn speed_does_not_make_up_for_error() {
        let encoder = |by, mpx_s, psnr| Measurement {
            setting: Some("normal".into()),
            psnr: Some(psnr),
            ..timed(Case::encode("bc7", None), by, mpx_s)
        };
        assert!(only_row(&[encoder(TEXKIT, 50.0, 40.0), encoder("dds", 1.0, 40.0)]).ends_with("| yes |"));
        assert!(only_row(&[encoder(TEXKIT, 50.0, 39.9), encoder("dds", 1.0, 40.0)]).ends_with("| **no** |"));
    }
}
