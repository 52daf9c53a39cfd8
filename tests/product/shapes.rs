use std::f64::consts::TAU;

use crate::harness::{Stored, TestFolder, drift, largest_difference, random};

fn outline(points: impl Iterator<Item = (f64, f64)>, keys: &str) -> TestFolder {
    let folder = TestFolder::with(&format!("[s]\nkind = 'shape'\nfile = 'points.csv'\n{keys}"));
    folder.write(
        "points.csv",
        points
            .map(|(x, y)| format!("{x:e},{y:e}\n"))
            .collect::<String>(),
    );
    folder
}

fn even(count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(move |j| TAU * f64::from(j) / f64::from(count))
}

fn ellipse(p: f64) -> (f64, f64) {
    (1.5 * p.cos(), p.sin())
}

fn field(result: &Stored, name: &str, row: usize) -> Vec<f64> {
    result.rows(&format!("s/case_0000/{name}")).remove(row)
}

#[test]
fn uneven_points_give_the_ellipse() {
    let mut next = random(3);
    let mut scattered: Vec<f64> = [0.0]
        .into_iter()
        .chain((1..400).map(|_| TAU * next()))
        .collect();
    scattered.sort_by(f64::total_cmp);
    let jittered: Vec<f64> = even(400)
        .map(|p| {
            p + if p > 0.0 {
                0.007 * (2.0 * next() - 1.0)
            } else {
                0.0
            }
        })
        .collect();
    let graded: Vec<f64> = even(400).map(|p| p + 0.6 * p.sin()).chain([TAU]).collect();
    for (sites, digits) in [
        (&scattered, 1e15),
        (&jittered, 1e15),
        (&graded, 1e15),
        (&jittered, 1e8),
    ] {
        let points = sites
            .iter()
            .map(|&p| ellipse(p))
            .map(|(x, y)| ((x * digits).round() / digits, (y * digits).round() / digits));
        let result = outline(points, "t_end = 0.1").result();
        let ours = [
            result.number("s/case_0000", "length"),
            result.get("s/case_0000/energy")[0],
            field(&result, "k", 1)[0],
            field(&result, "theta", 1)[0],
        ];
        let error = largest_difference(
            &ours,
            &[
                7.932_719_794_645,
                5.946_256_320_522,
                1.111_245_693_38,
                1.604_061_736_1,
            ],
        );
        assert!(error < 1e-5, "{error:e} with {digits:e}");
        assert_eq!(result.get("s/case_0000/points_x").len(), sites.len());
    }
}

#[test]
fn rounded_points_are_not_taken_for_ripples() {
    for (count, aspect, digits) in [
        (64, 1.0, 1e6),
        (400, 1.0, 1e5),
        (200, 1.5, 1e6),
        (400, 1.5, 1e6),
        (3000, 1.5, 1e6),
    ] {
        let round = |value: f64| (value * digits).round() / digits;
        let result = outline(
            even(count).map(|p| (round(aspect * p.cos()), round(p.sin()))),
            "t_end = 0",
        )
        .result();
        assert!((field(&result, "k", 0)[0] - aspect).abs() < 1e-3, "{count}");
    }
}

/// The flow moves a curve along its normal at the speed k_s, which changes sign with the direction.
#[test]
fn a_clockwise_outline_is_the_mirror_image() {
    let result = outline(
        even(200).map(|p| ellipse(-p)),
        "t_end = 0.1\ntolerance = 1e-9",
    )
    .result();
    assert!((field(&result, "k", 1)[0] + 1.111_245_693_38).abs() < 1e-7);
    assert!(
        (result.get("s/case_0000/area")[0] + 0.75 * TAU).abs() < 1e-9
            && result.number("s/case_0000", "turning_number") == -1.0
    );
}

#[test]
fn forward_and_then_backward_returns_the_start_and_conserves() {
    let egg = |p: f64| {
        (
            4.0 + 1.3 * p.cos() + 0.15 * (2.0 * p).cos(),
            -2.0 + p.sin() + 0.08 * (3.0 * p + 1.0).sin(),
        )
    };
    let limacon = |p: f64| ((0.3 + p.cos()) * p.cos(), (0.3 + p.cos()) * p.sin());
    for (curve, turns, span) in [
        (egg as fn(f64) -> (f64, f64), 1.0, 0.2),
        (limacon, 2.0, 0.02),
    ] {
        let forward = outline(
            even(500).map(curve),
            &format!("t_end = {span}\ntolerance = 1e-8\nn = 512"),
        )
        .result();
        assert_eq!(forward.number("s/case_0000", "turning_number"), turns);
        for name in ["gap", "area", "centroid_re", "centroid_im"] {
            assert!(
                drift(&forward.get(&format!("s/case_0000/{name}"))) < 1e-8,
                "{name}"
            );
        }
        let moved = field(&forward, "z_re", 1)
            .into_iter()
            .zip(field(&forward, "z_im", 1));
        let back = outline(
            moved,
            &format!("t_end = -{span}\ntolerance = 1e-8\nn = 512"),
        )
        .result();
        assert!(
            (field(&forward, "z_re", 0)[0] - curve(0.0).0)
                .hypot(field(&forward, "z_im", 0)[0] - curve(0.0).1)
                < 1e-9
        );
        for name in ["z_re", "z_im"] {
            assert!(
                largest_difference(&field(&forward, name, 1), &field(&forward, name, 0)) > 0.01
            );
            assert!(
                largest_difference(&field(&back, name, 1), &field(&forward, name, 0)) < 1e-7,
                "{name}"
            );
        }
    }
}

#[test]
fn outlines_that_are_not_smooth_closed_curves_are_refused_with_a_remedy() {
    let square = |p: f64| {
        (
            p.cos() / p.cos().abs().max(p.sin().abs()),
            p.sin() / p.cos().abs().max(p.sin().abs()),
        )
    };
    let teardrop = |p: f64| (2.0 * (0.5 * p).sin(), p.sin());
    let mut next = random(5);
    let noisy: Vec<_> = even(400)
        .map(ellipse)
        .map(|(x, y)| (x + 2e-3 * (next() - 0.5), y + 2e-3 * (next() - 0.5)))
        .collect();
    for (points, cause) in [
        (even(9).map(ellipse).collect::<Vec<_>>(), "too few"),
        (even(400).take(300).map(ellipse).collect(), "is open"),
        (even(400).map(square).collect(), "has a corner"),
        (even(400).map(teardrop).collect(), "has a corner"),
        (
            even(256)
                .map(|p| (p, 1.0 + 1e-4 * (70.0 * p).cos()))
                .map(|(p, r)| (r * p.cos(), r * p.sin()))
                .collect(),
            "ripples",
        ),
        (noisy.clone(), "noisy"),
    ] {
        outline(points.into_iter(), "t_end = 0.1")
            .run("cornerflow run sweep.toml")
            .ends(2)
            .says("sweep.toml:3")
            .says(cause);
    }
    let result = outline(noisy.into_iter(), "t_end = 0.1\nsmoothing = 0.8").result();
    assert!((field(&result, "k", 1)[0] - 1.111).abs() < 0.03);
    let result = outline(
        [(0.0, 0.0), (2.0, 0.0), (2.0, 2.0), (0.0, 2.0)].into_iter(),
        "t_end = 0.001\nsmoothing = 1",
    )
    .result();
    assert!((result.get("s/case_0000/area")[0] - 4.0).abs() < 0.05);
}

#[test]
fn points_are_found_beside_the_sweep_and_a_change_in_them_is_noticed() {
    let folder = outline(even(64).map(ellipse), "t_end = 0.01");
    let elsewhere = TestFolder::with("");
    let line = format!("cornerflow run {}", folder.path("sweep.toml").display());
    elsewhere.run(&line).ends(0);
    folder.write(
        "points.csv",
        even(65)
            .map(ellipse)
            .map(|(x, y)| format!("{x} {y}\n"))
            .collect::<String>(),
    );
    elsewhere.run(&line).ends(2).says("`s.file` was");
}
