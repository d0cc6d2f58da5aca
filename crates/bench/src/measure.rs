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

    pub fn encode(format: &str) -> Self {
        Self { op: Operation::Encode, format: format.into(), side: None }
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
}

impl Measurement {
    /// One that is yet to be timed.
    pub fn new(case: &Case, by: &str) -> Self {
        Self { case: case.clone(), setting: None, by: by.into(), mpx_s: 0.0, psnr: None }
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
            .warm_up_time(Duration::from_millis(100))
            .measurement_time(Duration::from_millis(500));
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
        let mpx_s = (pixels as f64 / fastest.as_secs_f64() / 1e3).round() / 1e3;
        self.measurements.push(Measurement { mpx_s, ..measurement });
    }

    pub fn finish(self) -> Vec<Measurement> {
        self.measurements
    }
}

/// The wall clock counts the turns of other programs, and the CPU clock is slow to read. Both
/// errors only add time, so the lesser reading is the better one.
fn time_of(work: &mut impl FnMut()) -> Duration {
    let (cpu, wall) = (ThreadTime::now(), Instant::now());
    std::hint::black_box(work)();
    wall.elapsed().min(cpu.elapsed())
}
