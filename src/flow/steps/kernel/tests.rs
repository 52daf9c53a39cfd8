use std::f64::consts::TAU;

use num_complex::Complex64;
use rustfft::FftPlanner;

use super::cubic::Cubic;
use super::layout::ModeLayout;
use super::{Flow, Stepper};
use crate::numeric::max_abs;

const LENGTH: f64 = 7.0;
const TURNING: f64 = 2.5;

/// θ̂ for m = ±1 to ±7. They are all different, so that no mix-up of two goes unseen.
fn theta_mode(m: i64) -> Complex64 {
    let size = m.abs() as f64;
    match m.abs() {
        1..=7 => Complex64::from_polar(0.3 / (size * size), m as f64 * (0.4 + size)),
        _ => Complex64::ZERO,
    }
}

/// Mode m of −k³/2, as a sum over all triples of modes, with no transform.
fn convolved(m: i64) -> Complex64 {
    let k = |m: i64| match m {
        0 => Complex64::from(TURNING / LENGTH),
        _ => Complex64::I * TAU * m as f64 / LENGTH * theta_mode(m),
    };
    let pairs = (-7..=7).flat_map(|p| (-7..=7).map(move |q| [p, q]));
    let sum: Complex64 = pairs.map(|[p, q]| k(p) * k(q) * k(m - p - q)).sum();
    -0.5 * sum
}

/// Every height of column, with widths that are and are not whole blocks.
#[test]
fn the_cubic_term_is_the_threefold_convolution() {
    let sizes = [
        [1, 45],
        [1, 64],
        [4, 18],
        [8, 16],
        [16, 50],
        [32, 16],
        [64, 34],
        [128, 16],
        [256, 40],
    ];
    for [height, width] in sizes {
        let layout = ModeLayout { height, width };
        let mut planner = FftPlanner::new();
        for shares in [1, 3] {
            let mut work = vec![Complex64::ZERO; layout.rows() * layout.stride()];
            for (row, values) in work.chunks_mut(layout.stride()).enumerate() {
                for (column, value) in values[..width].iter_mut().enumerate() {
                    let m = layout.mode(row, column);
                    *value = m as f64 * theta_mode(m);
                }
                planner
                    .plan_fft_inverse(width)
                    .process(&mut values[..width]);
            }
            Cubic::new(layout, LENGTH, TURNING).apply(&mut work, shares);
            for (row, values) in work.chunks_mut(layout.stride()).enumerate() {
                planner
                    .plan_fft_forward(width)
                    .process(&mut values[..width]);
                for (column, value) in values[..width].iter().enumerate() {
                    let m = layout.mode(row, column);
                    let error = (value - convolved(m)).norm();
                    assert!(error < 1e-14, "mode {m} of {height} × {width}: {error}");
                }
            }
        }
    }
}

fn advanced(n: u32, threads: usize) -> Flow {
    let theta: Vec<f64> = (0..n)
        .map(|j| TAU * f64::from(j) / f64::from(n))
        .map(|p| p + 0.1 * (2.0 * p).sin() + 0.1 * (3.0 * p).cos())
        .collect();
    let mut flow = Flow::new(&theta, 40.0, TAU, Stepper::Etdrk4).unwrap();
    flow.use_threads(threads);
    flow.advance(1e-3, 5);
    flow
}

#[test]
fn any_size_and_any_thread_count_give_the_same_flow() {
    let reference = advanced(64, 1).theta()[0];
    assert!((reference - 0.1).abs() > 1e-6, "θ(0) has not moved");
    for n in [63, 66, 100, 136, 1000, 1031, 3456, 81920] {
        let theta = advanced(n, 1).theta()[0];
        assert!((theta - reference).abs() < 1e-14, "n = {n}");
    }
    assert_eq!(advanced(81920, 1).theta(), advanced(81920, 3).theta());
}

#[test]
fn the_curvature_at_a_few_nodes_is_that_of_the_whole_transform() {
    for n in [63, 136, 3456] {
        let flow = advanced(n, 1);
        let whole = flow.curvature();
        let at = |node: i64| whole[node.rem_euclid(n.into()) as usize];
        let near = flow.curvature_at_nodes(-40..=40);
        let errors = (-40..=40).zip(near).map(|(node, k)| k - at(node));
        assert!(max_abs(errors) < 1e-13, "n = {n}");
        assert!((flow.curvature_at_origin() - at(0)).abs() < 1e-13);
    }
}
