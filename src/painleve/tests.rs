use std::f64::consts::PI;

use pulp::WithSimd;

use super::shooting::Shots;
use super::*;

const PAPER: Method = Method::Paper { dx: PAPER_DX };

fn table(text: &str) -> Vec<Vec<f64>> {
    text.lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect()
}

fn spread(from: f64, to: f64, count: u32) -> Vec<f64> {
    (0..count)
        .map(|i| from + (to - from) * f64::from(i) / f64::from(count - 1))
        .collect()
}

fn unforced() -> Family {
    Family::new(0.0).unwrap()
}

fn bound(asinh_kappa: f64) -> f64 {
    5e-14 * (1.0 + asinh_kappa.abs())
}

fn distance(point: &Point, u0: f64, du0: f64) -> f64 {
    (point.u0 - u0).hypot(point.du0 - du0)
}

#[test]
fn the_curve_matches_twenty_digit_values() {
    for row in table(include_str!("../../tests/reference/admissible.csv")) {
        for sign in [1.0, -1.0] {
            let [a, u0, du0, integral_k] = [0, 1, 2, 3].map(|i| sign * row[i]);
            let point = unforced().points(&[a], Method::Taylor).unwrap()[0];
            assert!(
                distance(&point, u0, du0) < bound(a) * u0.hypot(du0),
                "{point:?}"
            );
            assert!(
                (point.integral_k - integral_k).abs() < bound(a),
                "{point:?}"
            );
            assert!((point.gap_to_pi / row[4] - 1.0).abs() < 1e-15, "{point:?}");

            // The portable kernel, and a wide one without vector instructions.
            for shot in [
                Shots(&[a]).with_simd(pulp::Scalar::new())[0],
                Shots(&[a]).with_simd(pulp::Scalar512b)[0],
            ] {
                assert!(
                    (shot.u0 - u0).hypot(shot.du0 - du0) < bound(a) * u0.hypot(du0),
                    "{shot:?}"
                );
                assert!((shot.integral_k - integral_k).abs() < bound(a), "{shot:?}");
            }
        }
    }
}

#[test]
fn every_band_measures_the_exact_integral_and_agrees_with_adaptive_steps() {
    let values = [spread(-12.0, 12.0, 4001), spread(12.0, 700.0, 1201)].concat();
    for point in unforced().points(&values, Method::Taylor).unwrap() {
        let a = point.asinh_kappa;
        let allowed = if a.abs() <= 12.0 {
            bound(a).min(2e-13)
        } else {
            bound(a)
        };
        assert!(
            (point.integral_k - 2.0 * a.sinh().atan()).abs() < allowed,
            "{point:?}"
        );
        // Adaptive steps do not hold H to its level, so their phase wanders further.
        let (origin, wander) = (Solution::unforced(a).sample(&[0.0])[0], (a / 50.0).max(1.0));
        assert!(
            distance(&point, origin.u, origin.du) <= wander * allowed * origin.u.hypot(origin.du),
            "{point:?}"
        );
    }
}

#[test]
fn a_point_does_not_depend_on_its_neighbours() {
    let values = spread(-5.0, 5.0, 37);
    for (point, a) in unforced()
        .points(&values, Method::Taylor)
        .unwrap()
        .into_iter()
        .zip(&values)
    {
        assert_eq!(point, unforced().points(&[*a], Method::Taylor).unwrap()[0]);
    }
}

#[test]
fn the_profile_matches_twenty_digit_values_by_both_methods() {
    let rows = table(include_str!("../../tests/reference/profile.csv"));
    let x: Vec<f64> = rows.iter().map(|row| row[0]).collect();
    for (method, allowed) in [(Method::Taylor, 2e-12), (Method::Paper { dx: 1e-4 }, 2e-7)] {
        let states = unforced()
            .profile(9.396648184314671_f64.asinh(), &x, method)
            .unwrap();
        for (state, row) in states.iter().zip(&rows) {
            let errors = [state.u - row[1], state.du - row[2], state.gamma - row[3]];
            assert!(
                errors.iter().all(|error| error.abs() < allowed),
                "{method:?} at {}: {errors:?}",
                row[0]
            );
        }
    }
}

#[test]
fn branches_of_one_u0() {
    let family = unforced();
    let found = family.branches(0.72, 12.0);
    let expected = [-10.58, -6.36, -4.45, 1.62, 2.94, 7.49, 9.59];
    assert_eq!(found.len(), 7);
    for (point, expected) in family
        .points(&found, Method::Taylor)
        .unwrap()
        .iter()
        .zip(expected)
    {
        assert!(
            (point.asinh_kappa - expected).abs() < 0.01 && (point.u0 - 0.72).abs() < 1e-13,
            "{point:?}"
        );
        assert_eq!(
            family.branch(0.72, Some(point.du0 + 0.01)),
            Some(point.asinh_kappa)
        );
    }
    assert_eq!(family.branch(0.72, None), Some(found[3]));
    assert_eq!(family.branch(0.0, None), Some(0.0));
    assert!((family.branch(3.550280538878172e-9, None).unwrap() / 1e-8 - 1.0).abs() < 1e-14);
    assert!((family.branch(-2.3323003729235583, Some(-7.5)).unwrap() - 50.0).abs() < 1e-11);
    assert_eq!(family.branch(9.0, None), None);
}

#[test]
fn the_papers_method_gives_the_papers_numbers() {
    let family = unforced();
    let named = [
        family.branch(0.72, Some(1.16)).unwrap(),
        family.branch(0.024, None).unwrap(),
    ];
    let points = family.points(&named, PAPER).unwrap();
    assert!(
        distance(&points[0], 0.72, 1.1601860809647353) < 1e-14,
        "{points:?}"
    );
    assert!(
        distance(&points[1], 0.024, -0.01748819442528132) < 1e-15,
        "{points:?}"
    );
    assert!(
        (points[0].integral_k - 2.9296958).abs() < 1e-7,
        "{points:?}"
    );
    for method in [Method::Taylor, PAPER] {
        let pairs = [-0.018, -0.0175, -0.0174, -0.017].map(|du0| [0.024, du0]);
        assert_eq!(family.signs(&pairs, method).unwrap(), [-1, -1, 1, 1]);
    }
}

#[test]
fn the_methods_agree_all_along_the_spiral_and_where_it_is_vertical() {
    // Two extrema at x = −80 leave a bias of about 4μd²/80^{3/2} when μ ≠ 0.
    for (mu, bias) in [(0.0, 1e-3), (0.4, 2e-2)] {
        let family = Family::new(mu).unwrap();
        let mut values = spread(-12.0, 12.0, 49);
        let turn = |cell: &[f64]| {
            crate::numeric::roots::bracketed(|a| family.tangent(a)[0], cell[0], cell[1], 0.0)
        };
        let vertical: Vec<f64> = values.windows(2).filter_map(turn).collect();
        assert!(vertical.len() >= 6);
        values.extend(vertical);
        let paper = family.points(&values, Method::Paper { dx: 2e-4 }).unwrap();
        for (ours, theirs) in family
            .points(&values, Method::Taylor)
            .unwrap()
            .iter()
            .zip(paper)
        {
            assert!(
                distance(ours, theirs.u0, theirs.du0) < 1e-11,
                "{ours:?} {theirs:?}"
            );
            assert!(
                (ours.integral_k - theirs.integral_k).abs() < bias,
                "{ours:?} {theirs:?}"
            );
        }
    }
}

#[test]
fn rk4_is_fourth_order() {
    let error = |dx| {
        let state = free_solution([0.72, 1.1601860809647353], 0.0, dx, &[-5.0])[0];
        [
            state.u + 0.5129494406648335,
            state.gamma + 1.2422125062773497 - 1.8952489945203512,
        ]
    };
    for (coarse, fine) in error(0.005).into_iter().zip(error(0.0025)) {
        assert!(
            ((coarse / fine).log2() - 4.0).abs() < 0.15,
            "{coarse} {fine}"
        );
    }
}

#[test]
fn signs_flip_across_the_curve_and_are_undecided_on_it() {
    for mu in [0.0, -0.25, 1.0] {
        let family = Family::new(mu).unwrap();
        for point in family
            .points(&spread(-12.0, 12.0, 41), Method::Taylor)
            .unwrap()
        {
            let [along_u, along_du] = family.tangent(point.asinh_kappa);
            let pairs =
                [-1e-10, 0.0, 1e-10].map(|by| [point.u0 - by * along_du, point.du0 + by * along_u]);
            assert_eq!(
                family.signs(&pairs, Method::Taylor).unwrap(),
                [-1, 0, 1],
                "mu = {mu}: {point:?}"
            );
        }
    }
    let extremes = [[1e-200, 0.0], [0.0, -1e-200], Family::LARGEST_PAIR];
    let signs = unforced().signs(&extremes, Method::Taylor).unwrap();
    assert!(signs[..2] == [1, -1] && signs[2] != 0);
}

#[test]
fn a_coarse_rk4_leaves_a_sign_undecided_rather_than_wrong() {
    for (size, count) in [(2.0, 60), (6.0, 40), (20.0, 8)] {
        let row = |u0| {
            spread(-size * size, 0.9 * size * size, count)
                .into_iter()
                .map(move |du0| [u0, du0])
        };
        let pairs: Vec<[f64; 2]> = spread(-size, size, count)
            .into_iter()
            .flat_map(row)
            .collect();
        let exact = unforced().signs(&pairs, Method::Taylor).unwrap();
        for dx in [0.1, 0.03, 0.01, 3e-3, 1e-3] {
            let coarse = unforced().signs(&pairs, Method::Paper { dx }).unwrap();
            let count = |product| {
                exact
                    .iter()
                    .zip(&coarse)
                    .filter(|signs| signs.0 * signs.1 == product)
                    .count()
            };
            assert_eq!(count(-1), 0, "{size}, {dx}");
            assert!(
                size * dx > 0.01 || 10 * count(1) > 9 * pairs.len(),
                "{size}, {dx}: {}",
                count(1)
            );
        }
    }
}

#[test]
fn self_intersection_begins_at_the_threshold_and_never_ends() {
    assert!((self_intersection_threshold().sinh() - 12.0371771318).abs() < 1e-9);
    for a in [spread(-12.0, 12.0, 241), spread(13.0, 700.0, 30)].concat() {
        assert_eq!(
            Solution::unforced(a).self_intersects(),
            a.abs() > 3.1828680906,
            "{a}"
        );
    }
}

#[test]
fn arc_length_spacing_gives_equal_chords() {
    let family = unforced();
    let along = family.along_the_arc(9.0, -4.2);
    let values: Vec<f64> = spread(0.0, 1.0, 20001).into_iter().map(along).collect();
    assert_eq!([values[0], values[20000]], [9.0, -4.2]);
    let chords: Vec<f64> = family
        .pairs(&values)
        .windows(2)
        .map(|p| (p[1][0] - p[0][0]).hypot(p[1][1] - p[0][1]))
        .collect();
    assert!(
        chords
            .iter()
            .all(|chord| (chord / chords[0] - 1.0).abs() < 1e-5)
    );
}

#[test]
fn the_forced_family_matches_published_values() {
    for [mu, u0, du0, integral_k, kappa] in [
        [0.1, 0.3, -0.3002653581092673, 1.5628896864992, 1.0414878344],
        [0.1, 0.3, 1.446762155093609, 3.0117412653913, 16.145838772],
        [
            -0.25,
            0.5,
            1.1517063043759497,
            2.8957504747761,
            10.721764105,
        ],
    ] {
        let family = Family::new(mu).unwrap();
        let point = family
            .points(&[family.branch(u0, Some(du0)).unwrap()], Method::Taylor)
            .unwrap()[0];
        assert!(distance(&point, u0, du0) < 1e-13, "{point:?}");
        assert!(
            (point.integral_k - integral_k).abs() < 1e-12
                && (point.kappa / kappa - 1.0).abs() < 1e-10,
            "{point:?}"
        );
    }
}

#[test]
fn the_forced_family_is_consistent_and_symmetric_over_its_whole_range() {
    let values = spread(-16.0, 16.0, 33);
    let mirrored: Vec<f64> = values.iter().map(|a| -a).collect();
    for mu in [1e-300, 1e-6, 0.03, 0.25, 0.5, 0.8, 1.0] {
        let points = Family::new(mu)
            .unwrap()
            .points(&values, Method::Taylor)
            .unwrap();
        let mirror = Family::new(-mu)
            .unwrap()
            .points(&mirrored, Method::Taylor)
            .unwrap();
        for (point, mirror) in points.iter().zip(mirror) {
            let formula = 2.0 * (point.kappa / (PI * mu).cosh()).atan();
            assert!(
                (point.integral_k - formula).abs() < 1e-11,
                "mu = {mu}: {point:?}"
            );
            assert!(
                (point.integral_k_exact - formula).abs() < 1e-10,
                "mu = {mu}: {point:?}"
            );
            assert!(
                distance(point, -mirror.u0, -mirror.du0) < 1e-13,
                "mu = {mu}: {point:?}"
            );
            assert_eq!(point.self_intersects, mirror.self_intersects);
        }
    }
}

#[test]
fn the_forced_family_tends_to_the_unforced_one() {
    let values = spread(-12.0, 12.0, 25);
    let limit = unforced().points(&values, Method::Taylor).unwrap();
    for mu in [1e-3, 1e-7, 1e-11] {
        for (point, limit) in Family::new(mu)
            .unwrap()
            .points(&values, Method::Taylor)
            .unwrap()
            .iter()
            .zip(&limit)
        {
            assert!(
                distance(point, limit.u0, limit.du0) < 10.0 * mu,
                "mu = {mu}: {point:?}"
            );
            assert_eq!(point.self_intersects, limit.self_intersects);
        }
    }
}

#[test]
fn values_out_of_range_are_refused() {
    assert!(
        unforced().points(&[700.5], Method::Taylor).is_err()
            && unforced().points(&[f64::NAN], PAPER).is_err()
    );
    assert!(Family::new(1.01).is_err() && Family::new(f64::NAN).is_err());
    assert!(
        Family::new(0.5)
            .unwrap()
            .points(&[16.5], Method::Taylor)
            .is_err()
    );
}

#[test]
fn the_outer_spiral_matches_extended_precision() {
    let rows = table(include_str!("../../tests/reference/outer_spiral.csv"));
    assert_eq!(rows.len(), 64);
    let error = |row: &Vec<f64>| {
        let point = unforced().points(&row[..1], Method::Taylor).unwrap()[0];
        distance(&point, row[1], row[2]) / row[1].hypot(row[2]) / bound(row[0])
    };
    let worst = crate::numeric::max_abs(rows.iter().map(error));
    assert!(worst < 0.5, "{worst} of the bound");
}
