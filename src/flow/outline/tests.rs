//! Smoothing is measured here by brute force, and not by the searches that it uses itself.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::{
    Construction, Fault, FittedOutline, Polygon, Refusal, SideTree, SmoothingMethod,
    advised_smoothing,
};
use crate::flow::fourier::geometry::Enclosure;
use crate::numeric::max_abs;
use crate::numeric::plane::{chord_distance, distance_to_chord};
use crate::numeric::random::random;

fn fit(points: &[Complex64], smoothing: Option<f64>) -> Result<FittedOutline, Refusal> {
    FittedOutline::new(&Polygon::distinct(points).0, smoothing)
}

/// The method, and the distance that it reports.
fn smoothing_of(fitted: &FittedOutline) -> (SmoothingMethod, f64) {
    match fitted.construction {
        Construction::Smoothed {
            method, distance, ..
        } => (method, distance),
        Construction::Interpolated { .. } => panic!("it was not smoothed"),
    }
}

fn crossings(polygon: &Polygon) -> Vec<[usize; 2]> {
    let count = polygon.len();
    let pairs = (0..count).flat_map(|a| (a + 2..count).map(move |b| [a, b]));
    let meet = |&[a, b]: &[usize; 2]| {
        b - a < count - 1 && chord_distance(polygon.ends(a), polygon.ends(b)) == 0.0
    };
    pairs.filter(meet).collect()
}

/// Reversing the stretch between two sides that cross shortens the polygon, so this ends.
fn untangled(mut points: Vec<Complex64>) -> Vec<Complex64> {
    while let Some(&[a, b]) = crossings(&Polygon::new(points.clone())).first() {
        points[a + 1..=b].reverse();
    }
    points
}

fn farthest(points: &[Complex64], polygon: &Polygon) -> f64 {
    let distance = |point: &Complex64| {
        let sides = (0..polygon.len()).map(|side| distance_to_chord(*point, polygon.ends(side)));
        sides.fold(f64::INFINITY, f64::min)
    };
    max_abs(points.iter().map(distance))
}

#[track_caller]
fn assert_within_bounds(points: &[Complex64], wavelength: f64) -> FittedOutline {
    let fitted = fit(points, Some(wavelength)).unwrap_or_else(|why| panic!("{why:?}\n{points:?}"));
    let angle = &fitted.shape.angle;
    let polygon = Polygon::new(points.into());
    assert!(max_abs(angle.values(1, 0, 32 * angle.n)) * wavelength <= 4.0 * PI);
    assert!(Enclosure::of(angle).gap < 1e-11 * angle.length);
    assert_eq!(
        fitted.shape.turning_number() as f64,
        polygon.area().signum()
    );

    let curve = Polygon::new(fitted.shape.sampled().samples(2000));
    let outward = farthest(&curve.vertices, &polygon);
    let inward = farthest(&[points, &polygon.samples(300)].concat(), &curve);
    let (_, reported) = smoothing_of(&fitted);
    assert!(outward.max(inward) <= wavelength);
    assert!((reported - outward.max(inward)).abs() < 0.1 * wavelength);
    assert!((fitted.shape.origin - points[0]).norm() <= 1.5 * wavelength);
    fitted
}

fn wedge(half_angle: f64) -> Vec<Complex64> {
    vec![
        0.0.into(),
        Complex64::cis(-half_angle),
        Complex64::cis(half_angle),
    ]
}

fn comb(teeth: u32) -> Vec<Complex64> {
    let tooth = |x: f64| [(x, 0.0), (x, 1.0), (x + 0.05, 1.0), (x + 0.05, 0.0)];
    let top = (0..teeth).flat_map(|j| tooth(0.1 * f64::from(j)));
    let back = [(0.1 * f64::from(teeth) - 0.05, -0.3), (0.0, -0.3)];
    top.chain(back).map(|(x, y)| Complex64::new(x, y)).collect()
}

/// A strip that winds twice about the origin.
fn spiral() -> Vec<Complex64> {
    let edge = |j: u32, offset: f64| {
        let turns = f64::from(j) / 20.0;
        Complex64::from_polar(0.1 + 0.2 * turns + offset, TAU * turns)
    };
    let outward = (0..=40).map(|j| edge(j, 0.1));
    outward
        .chain((0..=40).rev().map(|j| edge(j, 0.0)))
        .collect()
}

#[test]
fn a_corner_of_any_angle_is_rounded_and_stays_simple() {
    for half_angle in [1e-4, 0.01, 0.1, 0.4, 0.8, 1.5] {
        for wavelength in [0.02, 0.2, 0.99] {
            let curve = assert_within_bounds(&wedge(half_angle), wavelength)
                .shape
                .sampled();
            assert!(
                SideTree::new(&curve).is_simple(),
                "{half_angle} {wavelength}"
            );
        }
    }
}

#[test]
fn combs_and_spirals_are_rounded_at_any_length() {
    for points in [comb(8), spiral()] {
        let length = Polygon::new(points.clone()).length;
        for parts in [2.01, 4.0, 9.0, 20.0, 45.0, 100.0] {
            assert_within_bounds(&points, length / parts);
        }
    }
}

/// A four-digit NACA section of unit chord, from its sharp trailing edge over the top and back.
fn wing(camber: f64, thickness: f64, stations: u32) -> Vec<Complex64> {
    let point = |j: u32| {
        let angle = PI * f64::from(j) / f64::from(stations);
        let x = 0.5 * (1.0 + angle.cos());
        let form = 0.2969 * x.sqrt() - x * (0.126 + x * (0.3516 - x * (0.2843 - 0.1036 * x)));
        let height = 4.0 * camber * x * (1.0 - x) + 5.0 * thickness * form.copysign(angle.sin());
        Complex64::new(x, (height * 1e5).round() / 1e5)
    };
    (0..2 * stations).map(point).collect()
}

#[test]
fn wing_sections_are_rounded_to_simple_curves_of_few_modes() {
    for points in [
        wing(0.0, 0.12, 30),
        wing(0.06, 0.04, 17),
        wing(0.02, 0.21, 150),
    ] {
        for wavelength in [0.02, 0.2] {
            let shape = assert_within_bounds(&points, wavelength).shape;
            assert!(SideTree::new(&shape.sampled()).is_simple());
            // The cost of evolving grows like the cube of this.
            let highest = shape.angle.highest_mode(1e-6) as f64;
            assert!(highest < 4.0 * shape.length() / wavelength, "{highest}");
        }
        assert!(matches!(fit(&points, None), Err(Refusal::Rough(_))));
        let advised = advised_smoothing(&Polygon::distinct(&points).0);
        assert_within_bounds(&points, advised.unwrap());
    }
}

#[test]
fn staircases_of_pixels_are_rounded_to_the_curve_that_they_show() {
    let radius = |p: f64| 30.0 + 6.0 * (3.0 * p).cos();
    let on_the_curve = (0..2000).map(|j| TAU * f64::from(j) / 2000.0);
    let on_the_curve = on_the_curve.map(|p| Complex64::from_polar(radius(p), p));
    let pixels = on_the_curve.map(|z| Complex64::new(z.re.round(), z.im.round()));
    let pixels = Polygon::distinct(&Vec::from_iter(pixels)).0.vertices;
    assert_within_bounds(&pixels, 2.0);
    let curve = assert_within_bounds(&pixels, 20.0).shape.sampled();
    let misses = curve.vertices.iter().map(|z| z.norm() - radius(z.arg()));
    assert!(max_abs(misses) < 0.5);
}

fn round_random_polygons(seed: u64, count: usize) {
    let mut next = random(seed);
    let mut crossed = 0;
    for _ in 0..count {
        let corners = 3 + (next() * next() * 60.0) as usize;
        let height = 0.02_f64.powf(next() * next());
        let points = (0..corners).map(|_| Complex64::new(next(), height * next()));
        let points = untangled(points.collect());
        let wavelength = Polygon::new(points.clone()).length / (2.01 * 60_f64.powf(next()));
        let curve = assert_within_bounds(&points, wavelength).shape.sampled();
        crossed += usize::from(!SideTree::new(&curve).is_simple());
    }
    println!("{crossed} of {count} curves cross themselves");
    assert!(4 * crossed < count);
}

#[test]
fn random_simple_polygons_are_rounded_within_the_bounds() {
    round_random_polygons(1, 60);
}

#[test]
#[ignore = "half a minute"]
fn many_random_simple_polygons_are_rounded_within_the_bounds() {
    round_random_polygons(2, 1000);
}

#[test]
fn smoothing_does_not_depend_on_the_unit_of_length() {
    let blunt = wedge(0.55);
    for (points, wavelength) in [(wedge(0.05), 0.25), (comb(3), 0.5), (blunt, 1.0)] {
        let reference = fit(&points, Some(wavelength)).unwrap().shape;
        let k = reference.angle.values(1, 0, 512);
        for unit in [1e-20, 1e-6, 25.4, 1e9] {
            let scaled: Vec<Complex64> = points.iter().map(|z| z * unit).collect();
            let shape = fit(&scaled, Some(wavelength * unit)).unwrap().shape;
            let theirs = shape.angle.values(1, 0, 512);
            let differences = k.iter().zip(theirs).map(|(a, b)| a - b * unit);
            assert!(max_abs(differences) * wavelength < 1e-9, "{unit}");
            assert!((shape.origin / unit - reference.origin).norm() < 1e-11);
        }
    }
}

/// A wave of small height on a large circle, with a sharp spike to force the other method.
#[test]
fn both_methods_halve_a_wave_of_the_smoothing_length() {
    let waves = 40.0;
    let circle = |p: f64| Complex64::from_polar(1.0 + 1e-3 * (waves * p).cos(), p);
    let plain: Vec<Complex64> = (0..2000)
        .map(|j| circle(TAU * f64::from(j) / 2000.0))
        .collect();
    let mut spiked = plain.clone();
    spiked.splice(..30, [1.4.into()]);
    spiked.truncate(spiked.len() - 29);
    for (points, method) in [
        (plain, SmoothingMethod::Filter),
        (spiked, SmoothingMethod::Rounding),
    ] {
        let fitted = fit(&points, Some(TAU / waves)).unwrap();
        assert_eq!(smoothing_of(&fitted).0, method);
        let curve = fitted.shape.sampled().vertices;
        let radii: Vec<f64> = curve
            .iter()
            .filter(|z| z.re < -0.98)
            .map(|z| z.norm())
            .collect();
        let least = radii.iter().copied().fold(f64::INFINITY, f64::min);
        let kept = (max_abs(radii) - least) / 2e-3;
        assert!((kept - 0.5).abs() < 0.08, "{method:?} keeps {kept}");
    }
}

#[test]
fn tangled_noise_and_a_crossed_tip_leave_no_loop() {
    let mut next = random(3);
    let mut noise = || 0.04 * Complex64::new(next() - 0.5, next() - 0.5);
    let noisy = (0..3000).map(|j| Complex64::cis(TAU * f64::from(j) / 3000.0) + noise());
    let crossed_tip = [
        (1.0, -0.001),
        (0.95, 0.004),
        (0.0, 0.1),
        (0.0, -0.1),
        (0.95, -0.004),
        (1.0, 0.001),
    ];
    let crossed_tip = crossed_tip.map(|(x, y)| Complex64::new(x, y));
    for (points, wavelength) in [(noisy.collect::<Vec<_>>(), 0.5), (crossed_tip.into(), 0.2)] {
        let curve = assert_within_bounds(&points, wavelength).shape.sampled();
        assert!(SideTree::new(&curve).is_simple());
    }
}

#[test]
fn the_tree_finds_what_brute_force_finds() {
    let mut next = random(4);
    for count in [3, 4, 5, 16, 17, 100] {
        let mut points = || {
            (0..count)
                .map(|_| Complex64::new(next(), next()))
                .collect::<Vec<_>>()
        };
        let polygon = Polygon::new(points());
        let tree = SideTree::new(&polygon);
        let mut found = tree.crossings(usize::MAX);
        found.sort();
        assert_eq!(found, crossings(&polygon));
        let others = points();
        assert_eq!(tree.farthest(&others), farthest(&others, &polygon));
    }
}

#[test]
fn a_straight_side_within_the_list_is_not_bridged_by_an_arc() {
    let mut half_disc: Vec<Complex64> = (0..=60)
        .map(|j| Complex64::cis(PI * f64::from(j) / 60.0))
        .collect();
    half_disc.rotate_left(30);
    let refusal = fit(&half_disc, None).err();
    assert_eq!(refusal, Some(Refusal::Rough(Fault::LongStep(30))));
    let area = assert_within_bounds(&half_disc, 0.1).shape.area();
    assert!((area - 0.5 * PI).abs() < 0.01);
}
