//! The inner loops, at the sizes of a ten-second ECG: `cargo bench --workspace --bench kernels`.
//!
//! Where a throughput is shown, an element is one floating-point operation.

use std::hint::black_box;
use std::time::Duration;

use af_dsp::{Filter, Resampler, Welch};
use af_linalg::kernels::{Nonlinearity, Tiles, dot};
use af_linalg::{Cholesky, Matrix, Random, gram};
use criterion::{Criterion, Throughput};

const FS: f64 = 500.0;
const SAMPLES: usize = 5000;

fn noise(rows: usize, cols: usize) -> Matrix {
    let mut random = Random::new(1);
    Matrix::from_fn(rows, cols, |_, _| random.normal())
}

fn counted<T>(bench: &mut Criterion, name: &str, operations: usize, mut work: impl FnMut() -> T) {
    let mut group = bench.benchmark_group("kernel");
    group.throughput(Throughput::Elements(operations as u64));
    group.bench_function(name, |timer| timer.iter(&mut work));
}

fn algebra(bench: &mut Criterion) {
    let x = noise(8, SAMPLES);
    counted(bench, "dot 2000", 4000, || dot(black_box(&x.row(0)[..2000]), &x.row(1)[..2000]));
    counted(bench, "gram 8x5000", 8 * 9 * SAMPLES, || gram(black_box(x.view())));
    let square = noise(256, 256);
    counted(bench, "product 256", 2 << 24, || square.view().mul(black_box(square.view())));
    let positive = gram(noise(256, 512).view());
    counted(bench, "cholesky 256", (1 << 24) / 3, || Cholesky::new(black_box(positive.view())));
    for (channels, samples) in [(8, SAMPLES), (64, 100_000)] {
        let (tiles, filters) =
            (Tiles::new(noise(channels, samples).view()), Matrix::identity(channels));
        // The two products alone, in single precision.
        let operations = 4 * channels * channels * samples;
        counted(bench, &format!("ica step {channels}x{samples}"), operations, || {
            tiles.moments(black_box(filters.view()), Nonlinearity::Tanh)
        });
    }
}

fn signals(bench: &mut Criterion) {
    let x = noise(8, SAMPLES);
    let (filter, mut copy) = (Filter::bandpass(2, 0.5, 60.0, FS).unwrap(), x.clone());
    // Two sections of nine operations, both ways.
    counted(bench, "band-pass 8x5000", 2 * 9 * 2 * 8 * SAMPLES, || {
        copy.as_mut_slice().copy_from_slice(x.as_slice());
        filter.zero_phase(&mut copy, 0);
    });
    let resampler = Resampler::new(1, 5).unwrap();
    counted(bench, "resample 8x5000", 2 * 101 * 8 * SAMPLES / 5, || resampler.apply(x.view()));
    let welch = Welch::for_atrial(FS, SAMPLES).unwrap();
    bench.bench_function("welch 5000", |timer| timer.iter(|| welch.spectrum(x.row(0))));
    bench.bench_function("sample entropy 1000", |timer| {
        timer.iter(|| af_metrics::main_wave_entropy(&x.row(0)[..1000], 100.0, 6.0))
    });
}

fn files(bench: &mut Criterion) {
    let (folder, ecg) = (tempfile::tempdir().unwrap(), af_sim::Simulation::default().run());
    let ecg = ecg.unwrap().recording;
    for extension in ["hea", "mat", "csv"] {
        let path = folder.path().join("ecg").with_extension(extension);
        af_io::write(&path, &ecg).unwrap();
        bench.bench_function(&format!("write .{extension}"), |timer| {
            timer.iter(|| af_io::write(&path, &ecg).unwrap())
        });
        bench.bench_function(&format!("read .{extension}"), |timer| {
            timer.iter(|| af_io::read(&path, &Default::default()).unwrap())
        });
    }
}

fn main() {
    let second = Duration::from_secs(1);
    let brief = Criterion::default().warm_up_time(second / 2).measurement_time(second);
    let mut bench = brief.sample_size(20).configure_from_args();
    algebra(&mut bench);
    signals(&mut bench);
    files(&mut bench);
    bench.final_summary();
}
