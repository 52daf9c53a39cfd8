use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::*;
use crate::flow::corner::{Corner, datum};
use crate::flow::fourier::{self, Angle, Grid};
use crate::flow::outline::Shape;
use crate::numeric::{max_abs, quadrature};

pub fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    max_abs(a.iter().zip(b).map(|(a, b)| a - b))
}

pub fn within(tolerance: f64, snapshots: &[f64]) -> Timetable {
    Timetable {
        snapshots: snapshots.to_vec(),
        pace: StepControl::Tolerance(tolerance),
        stepper: Stepper::Etdrk4,
    }
}

pub fn datum(corner: Corner, timetable: &Timetable) -> datum::Datum {
    corner
        .lay_out(timetable)
        .unwrap()
        .datum(timetable.pace)
        .unwrap()
}

pub fn run(start: Start, timetable: &Timetable) -> (Evolution, Vec<Fields>) {
    Evolution::new(start, timetable.clone())
        .unwrap()
        .complete()
        .unwrap()
}

#[test]
fn any_size_and_any_thread_count_give_the_same_flow() {
    let theta = |n: u32| {
        (0..n)
            .map(|j| TAU * f64::from(j) / f64::from(n))
            .map(|p| p + 0.1 * (2.0 * p).sin() + 0.1 * (3.0 * p).cos())
            .collect::<Vec<_>>()
    };
    let advanced = |n, threads| {
        let mut flow = Flow::new(&theta(n), 40.0, TAU, Stepper::Etdrk4).unwrap();
        flow.use_threads(threads);
        flow.advance(1e-3, 5);
        flow.theta()
    };
    let reference = advanced(64, 1)[0];
    assert!(reference.abs() > 1e-5);
    for n in [63, 66, 100, 136, 1000, 1031, 3456, 81920] {
        assert!((advanced(n, 1)[0] - reference).abs() < 1e-14, "n = {n}");
    }
    assert_eq!(advanced(81920, 1), advanced(81920, 3));
}

#[test]
fn a_circle_turns_and_stays_in_place() {
    let radius = 2.0;
    let points: Vec<_> = (0..64)
        .map(|j| 3.0 + radius * Complex64::cis(TAU * f64::from(j) / 64.0))
        .collect();
    let timetable = within(1e-10, &[0.0, 5.0]);
    let start = Shape::through(&points, None)
        .unwrap()
        .start(None, timetable.pace)
        .unwrap();
    let grid = start.grid;
    let end = run(start, &timetable).1.remove(1);
    for node in 0..=grid.n {
        let phase = grid.s(node) / radius - 5.0 / (2.0 * radius * radius * radius);
        assert!((end.theta[node] - 0.5 * PI - phase).abs() < 1e-9);
        assert!((end.z[node] - 3.0 - radius * Complex64::cis(phase)).norm() < 1e-9);
    }
}

/// θ = 2 arcsin(√m sn(s)) of the figure eight, through the amplitude φ, where s = ∫dφ/√(1 − m sin²φ).
#[test]
fn the_figure_eight_slides_along_itself() {
    let m: f64 = 0.826_114_765_984_970_3;
    let arc = |phi: f64| {
        (0..64)
            .map(f64::from)
            .map(|j| {
                quadrature::integrate(
                    |p| (1.0 - m * p.sin().powi(2)).powf(-0.5),
                    phi * j / 64.0,
                    phi * (j + 1.0) / 64.0,
                )
            })
            .sum::<f64>()
    };
    let theta = |s: f64| {
        2.0 * (m.sqrt()
            * crate::numeric::roots::bracketed(|phi| arc(phi) - s, -9.0, 9.0, 0.0)
                .unwrap()
                .sin())
        .asin()
    };
    let grid = Grid {
        first: 0,
        n: 96,
        ds: arc(TAU) / 96.0,
    };
    let at = |t: f64| {
        grid.nodes()
            .iter()
            .map(|s| theta(s - (2.0 * m - 1.0) * t))
            .collect::<Vec<_>>()
    };
    let angle = Angle::from_values(at(0.0)[..96].to_vec(), 0, grid.length(), 0.0);
    let origin = Complex64::ZERO;
    let start = Start {
        angle,
        grid,
        origin,
        closed: true,
        adaptive: false,
        rough: false,
        pin: None,
        focus: None,
    };
    let (evolution, fields) = run(start, &within(1e-10, &[0.0, 1.0]));
    assert!(largest_difference(&fields[1].theta, &at(1.0)) < 1e-9);
    assert!(
        max_abs(
            evolution
                .record()
                .gap
                .iter()
                .chain(&evolution.record().area)
                .copied()
        ) < 1e-9
    );
    assert!(evolution.record().centroid[0].is_nan());
    // With k = 2√m cn, z_t = −(2m − 1) z_s − 1: the curve slides along itself and drifts along its axis.
    let slid = |s: f64| {
        (0..16)
            .map(f64::from)
            .flat_map(|j| quadrature::rule(s * j / 16.0, s * (j + 1.0) / 16.0))
            .map(|(s, w)| w * Complex64::cis(theta(s)))
            .sum::<Complex64>()
    };
    assert!(
        (fields[1].z[0] - slid(1.0 - 2.0 * m) + 1.0).norm() < 1e-8,
        "{}",
        fields[1].z[0] - slid(1.0 - 2.0 * m)
    );
}

#[test]
fn every_simple_corner_closes() {
    let timetable = within(1e-6, &[1.0]);
    for support in [8.0, 30.0, 200.0] {
        for integral_k in [
            0.0, 1e-9, 0.01, 0.3, 1.0, -1.0, 1.8, 2.0, 2.2, -2.6, 2.9, 2.97, -2.975,
        ] {
            let corner = Corner {
                closed: true,
                ..Corner::tapered(f64::tan(0.5 * integral_k).asinh(), support)
            };
            let datum = corner.lay_out(&timetable).unwrap().datum(timetable.pace);
            let (evolution, _) = run(
                datum
                    .unwrap_or_else(|e| panic!("{integral_k} at {support}: {e}"))
                    .start,
                &timetable,
            );
            let record = evolution.record();
            assert!(
                record.gap[0] < 1e-9 && record.area[0] * integral_k >= 0.0,
                "{integral_k} at {support}: {:?}",
                record.gap
            );
        }
    }
    assert!(
        Corner {
            closed: true,
            ..Corner::tapered(3.19, 100.0)
        }
        .lay_out(&timetable)
        .is_err()
    );
}

#[test]
fn a_saved_evolution_goes_on_with_the_same_bits() {
    let timetable = within(1e-5, &[1.0, 0.3, 0.0]);
    for corner in [
        Corner::tapered(2.0_f64.asinh(), 80.0),
        Corner {
            closed: true,
            ..Corner::tapered(-2.0, 40.0)
        },
        Corner {
            pin: true,
            ..Corner::tapered(0.5, 40.0)
        },
    ] {
        let (whole, fields) = run(datum(corner, &timetable).start, &timetable);
        let (mut evolution, mut last) = (
            Evolution::new(datum(corner, &timetable).start, timetable.clone()).unwrap(),
            None,
        );
        while !evolution.is_finished() {
            match evolution.take_snapshot() {
                Some(snapshot) => last = Some(snapshot.1),
                None => evolution.step().unwrap(),
            }
            if evolution.record().steps.is_multiple_of(7) {
                evolution = Evolution::restore(&evolution.save()).unwrap();
            }
        }
        assert!(evolution.save() == whole.save() && last.unwrap().z == fields[2].z);
    }
}

#[test]
fn a_transforms_bits_do_not_depend_on_earlier_transforms() {
    let modes = |n: usize| {
        let values: Vec<f64> = (0..n).map(|j| (j as f64).sqrt().sin()).collect();
        let mut complex: Vec<Complex64> = values.iter().map(|&value| value.into()).collect();
        fourier::to_modes(&mut complex);
        (fourier::real_modes(values), complex)
    };
    let sizes: Vec<usize> = (20..70)
        .map(|j| fourier::fast_size(1.15_f64.powi(j)))
        .collect();
    for (n, in_turn) in sizes.iter().map(|&n| (n, modes(n))).collect::<Vec<_>>() {
        fourier::forget_plans();
        assert!(modes(n) == in_turn, "n = {n}");
    }
}
