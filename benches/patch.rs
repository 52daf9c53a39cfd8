//! Times one evaluation of a patch's velocity. benches/patch.py runs it beside pyfmmlib.
//!
//! With `NODES SCREENING THREADS FILE` it prints the seconds, and writes the velocities to the file
//! as doubles. With no arguments it prints a small table.

use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use num_complex::Complex64;

use flow::patch::stencil;
use flow::patch::velocity::Summation;

// The sums are no part of the public library, so their source is compiled in.
#[allow(dead_code, unused_imports)]
#[path = "../src/flow"]
mod flow {
    pub mod patch {
        pub mod stencil;
        pub mod tree;
        pub mod velocity;
    }
}
#[allow(dead_code, unused_imports)]
#[path = "../src/numeric"]
mod numeric {
    pub mod complex_pack;
    pub mod plane;
    pub mod quadrature;
    pub mod simd;
}

/// The error allowed in the far field.
const ERROR: f64 = 1e-12;
/// Evaluations are repeated for this long, and the fastest one counts.
const REPEAT_FOR: Duration = Duration::from_millis(300);

/// The seconds of one evaluation on the star r = 1 + 0.3 cos 5p, and its velocities.
fn time(nodes: usize, screening: f64, threads: usize) -> (f64, Vec<Complex64>) {
    let star = |node: usize| {
        let p = TAU * node as f64 / nodes as f64;
        Complex64::from_polar(1.0 + 0.3 * (5.0 * p).cos(), p)
    };
    let z: Vec<Complex64> = (0..nodes).map(star).collect();
    let summation = Summation {
        screening,
        error: ERROR,
        threads,
    };
    let evaluate = || summation.velocity(&z, &stencil::derivative(&z));
    let mut velocity = evaluate();
    let mut fastest = f64::INFINITY;
    let start = Instant::now();
    while start.elapsed() < REPEAT_FOR {
        let began = Instant::now();
        velocity = evaluate();
        fastest = fastest.min(began.elapsed().as_secs_f64());
    }
    (fastest, velocity)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with("--"))
        .collect();
    let [nodes, screening, threads, file] = arguments.as_slice() else {
        for screening in [f64::INFINITY, 0.3] {
            for nodes in [1000, 10_000] {
                let seconds = time(nodes, screening, 1).0;
                println!("patch velocity, Λ = {screening}, {nodes} nodes: {seconds:.3e} s");
            }
        }
        return Ok(());
    };
    let threads = threads.parse()?;
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_global()?;
    let (seconds, velocity) = time(nodes.parse()?, screening.parse()?, threads);
    std::fs::write(file, bytemuck::cast_slice::<Complex64, u8>(&velocity))?;
    println!("{seconds:e}");
    Ok(())
}
