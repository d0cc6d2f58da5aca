//! Runs criterion, and keeps a figure for each run.

use std::path::Path;
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;
use criterion::{Criterion, SamplingMode, Throughput};
use serde::{Deserialize, Serialize};

pub const TEXKIT: &str = "texkit";

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Operation {
    Decode,
    Encode,
    Fill,
}

/// A piece of work that several crates do.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Case {
    pub op: Operation,
    pub format: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<u32>,
}

impl Case {
    pub fn decode(format: &str, side: u32) -> Self {
        Self { op: Operation::Decode, format: format.into(), side: Some(side) }
    }

    /// A generated `set` is named after the format, as in `bc7/text`.
    pub fn encode(format: &str, set: Option<&str>) -> Self {
        let format = set.map_or(format.into(), |set| format!("{format}/{set}"));
        Self { op: Operation::Encode, format, side: None }
    }

    /// Filling the output from a picture of the same size.
    pub fn copy(side: u32) -> Self {
        Self { op: Operation::Fill, format: "copy".into(), side: Some(side) }
    }

    pub fn fill(side: u32) -> Self {
        Self { op: Operation::Fill, format: "rgba8".into(), side: Some(side) }
    }

    pub fn name(&self) -> String {
        let op = match self.op {
            Operation::Decode => "decode",
            Operation::Encode => "encode",
            Operation::Fill => "fill",
        };
        let side = self.side.map(|side| format!("/{side}")).unwrap_or_default();
        format!("{op}/{}{side}", self.format)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Measurement {
    #[serde(flatten)]
    pub case: Case,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setting: Option<String>,
    pub by: String,
    pub mpx_s: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub psnr: Option<f64>,
    /// The size of the blocks after zstd.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zstd_bytes: Option<usize>,
}

impl Measurement {
    /// One that is yet to be timed.
    pub fn new(case: &Case, by: &str) -> Self {
        Self { case: case.clone(), setting: None, by: by.into(), mpx_s: 0.0, psnr: None, zstd_bytes: None }
    }

    /// The crate, and its setting if it has one.
    pub fn label(&self) -> String {
        self.setting.as_ref().map_or(self.by.clone(), |setting| format!("{} {setting}", self.by))
    }
}

pub struct Bench {
    criterion: Criterion,
    filter: String,
    measurements: Vec<Measurement>,
}

impl Bench {
    pub fn new(filter: &str, folder: &Path) -> Self {
        let criterion = Criterion::default()
            .output_directory(folder)
            .sample_size(10)
            .nresamples(2000)
            .warm_up_time(Duration::from_millis(50))
            .measurement_time(Duration::from_millis(200));
        Self { criterion, filter: filter.into(), measurements: Vec::new() }
    }

    pub fn wants(&self, case: &Case) -> bool {
        case.name().contains(&self.filter)
    }

    pub fn has(&self, case: &Case) -> bool {
        self.measurements.iter().any(|measurement| measurement.case == *case)
    }

    /// Times `work` on so many `pixels`. The fastest call counts: other programs only ever add time.
    pub fn time(&mut self, measurement: Measurement, pixels: usize, mut work: impl FnMut()) {
        let mut fastest = Duration::MAX;
        let mut group = self.criterion.benchmark_group(measurement.case.name());
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(pixels as u64));
        group.bench_function(measurement.label(), |bencher| {
            bencher.iter_custom(|calls| {
                let times = (0..calls).map(|_| time_of(&mut work));
                times.inspect(|&time| fastest = fastest.min(time)).sum()
            });
        });
        group.finish();
        self.measurements.push(Measurement { mpx_s: rate(pixels, fastest), ..measurement });
    }

    /// Times `work` again for a moment, and keeps the better figure. Rivals that take turns at this
    /// meet the same spells of load.
    pub fn time_again(&mut self, case: &Case, label: &str, pixels: usize, mut work: impl FnMut()) {
        const TURN: Duration = Duration::from_millis(5);
        let (start, mut fastest) = (Instant::now(), time_of(&mut work));
        while start.elapsed() < TURN {
            fastest = fastest.min(time_of(&mut work));
        }
        for found in
            self.measurements.iter_mut().filter(|found| found.case == *case && found.label() == label)
        {
            found.mpx_s = found.mpx_s.max(rate(pixels, fastest));
        }
    }

    pub fn finish(self) -> Vec<Measurement> {
        self.measurements
    }
}

fn rate(pixels: usize, time: Duration) -> f64 {
    (pixels as f64 / time.as_secs_f64() / 1e3).round() / 1e3
}

/// The wall clock counts the turns of other programs, which a short call mostly escapes. A virtual
/// machine's CPU clock may stand still for a moment, so it is trusted only over a long one.
fn time_of(work: &mut impl FnMut()) -> Duration {
    const LONG: Duration = Duration::from_millis(1);
    let (cpu, wall) = (ThreadTime::now(), Instant::now());
    std::hint::black_box(work)();
    let (wall, cpu) = (wall.elapsed(), cpu.elapsed());
    if cpu < LONG { wall } else { wall.min(cpu) }
}
