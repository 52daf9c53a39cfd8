//! The nonlinear Fourier transform alone: `cargo bench --bench scattering`.
//!
//! With the argument `pipe`, it transforms the sequence on its standard input once, for
//! `benches/scattering.py`. It then writes the CPU seconds of each direction, A, B and the peeled
//! sequence. All are doubles in this machine's byte order.

use std::io::{Read, Write};

use cornerflow::flow::NonlinearTransform;
use criterion::{Criterion, Throughput, criterion_group};
use rustix::time::{ClockId, clock_gettime};

fn transforms(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("nlft");
    group.sample_size(10);
    for n in [1_u32 << 10, 1 << 14, 1 << 18, 1 << 22] {
        // A chirp, like a corner's datum, that is too small to have zeros.
        let size = f64::from(n);
        let term = |j: u32| 0.5 * (f64::from(j).powi(2) / (2.0 * size)).cos() / size.sqrt();
        let sequence: Vec<f64> = (0..n).map(term).collect();
        group.throughput(Throughput::Elements(n.into()));
        group.bench_function(format!("forward/{n}"), |bencher| {
            bencher.iter(|| NonlinearTransform::of(&sequence))
        });
        let transform = NonlinearTransform::of(&sequence);
        group.bench_function(format!("inverse/{n}"), |bencher| {
            bencher.iter(|| transform.peel())
        });
    }
}

fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ProcessCPUTime);
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}

fn pipe() -> std::io::Result<()> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let numbers = bytes.as_chunks().0.iter().copied();
    let sequence: Vec<f64> = numbers.map(f64::from_ne_bytes).collect();

    let began = cpu_seconds();
    let transform = NonlinearTransform::of(&sequence);
    let middle = cpu_seconds();
    let peeled = transform.peel();
    let seconds = [middle - began, cpu_seconds() - middle];

    let mut output = std::io::stdout().lock();
    for numbers in [&seconds[..], &transform.a, &transform.b, &peeled] {
        output.write_all(bytemuck::cast_slice(numbers))?;
    }
    output.flush()
}

criterion_group!(scattering, transforms);

fn main() -> std::io::Result<()> {
    if std::env::args().any(|argument| argument == "pipe") {
        return rayon::scope(|_| pipe());
    }
    scattering();
    Criterion::default().configure_from_args().final_summary();
    Ok(())
}
