//! The kernels alone, without files: `cargo bench`.

use std::f64::consts::TAU;

use cornerflow::flow::{Flow, Stepper};
use cornerflow::painleve::{Family, Method};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn profiles(criterion: &mut Criterion) {
    let spread = |count: u32| {
        (0..count)
            .map(|j| 24.0 * (f64::from(j) + 0.5) / f64::from(count) - 12.0)
            .collect::<Vec<_>>()
    };
    let mut group = criterion.benchmark_group("profile");
    group.sample_size(10);
    for (name, mu, method, count) in [
        ("taylor", 0.0, Method::Taylor, 4096),
        ("forced", 0.5, Method::Taylor, 16),
        ("paper", 0.0, Method::Paper { dx: 1e-4 }, 16),
    ] {
        let family = Family::new(mu).unwrap();
        let named = spread(count);
        group.throughput(Throughput::Elements(count.into()));
        group.bench_function(format!("curve/{name}"), |bencher| {
            bencher.iter(|| family.points(&named, method))
        });
        let pairs: Vec<[f64; 2]> = named.iter().map(|a| [0.5, a / 4.0]).collect();
        group.bench_function(format!("basin/{name}"), |bencher| {
            bencher.iter(|| family.signs(&pairs, method))
        });
    }
}

fn steps(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("step");
    group.sample_size(10);
    for stepper in [Stepper::Ifrk4, Stepper::Etdrk4] {
        for n in [128_u32, 4096, 6912, 65536, 1 << 20] {
            let theta: Vec<f64> = (0..n)
                .map(|j| 0.1 * (TAU * f64::from(j % 32) / 32.0).sin())
                .collect();
            let mut flow = Flow::new(&theta, 0.07 * f64::from(n), 0.0, stepper).unwrap();
            group.throughput(Throughput::Elements(n.into()));
            group.bench_function(format!("{stepper:?}/{n}"), |bencher| {
                bencher.iter(|| flow.advance(-5e-5, 1))
            });
        }
    }
}

criterion_group!(kernels, profiles, steps);
criterion_main!(kernels);
