use std::f64::consts::PI;

use super::shooting::shoot_with;
use super::*;
use crate::numeric::{max_abs, roots};

const PAPER: Method = Method::Paper { dx: PAPER_DX };

/// The rows of a reference table, which must have some.
fn rows<const N: usize>(text: &str) -> Vec<[f64; N]> {
    let row = |line: &str| {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        cells.try_into().unwrap()
    };
    let rows: Vec<_> = text.lines().skip(1).map(row).collect();
    assert!(rows.len() >= 10);
    rows
}

fn spread(from: f64, to: f64, count: u32) -> Vec<f64> {
    (0..count)
        .map(|i| from + (to - from) * f64::from(i) / f64::from(count - 1))
        .collect()
}

fn unforced() -> Family {
    Family::new(0.0).unwrap()
}

fn points(mu: f64, asinh_kappa: &[f64]) -> Vec<Point> {
    let family = Family::new(mu).unwrap();
    family.points(asinh_kappa, Method::Taylor).unwrap()
}

/// The error that the manual promises.
fn bound(asinh_kappa: f64) -> f64 {
    5e-14 * (1.0 + asinh_kappa.abs())
}

fn distance(point: &Point, u0: f64, du0: f64) -> f64 {
    (point.u0 - u0).hypot(point.du0 - du0)
}

#[test]
fn the_curve_matches_twenty_digit_values() {
    let table = rows(include_str!("../../tests/reference/admissible.csv"));
    for [a, u0, du0, integral_k, gap] in table {
        for sign in [1.0, -1.0] {
            let [a, u0, du0, integral_k] = [a, u0, du0, integral_k].map(|value| sign * value);
            let allowed = bound(a) * u0.hypot(du0);
            let point = points(0.0, &[a])[0];
            assert!(distance(&point, u0, du0) < allowed, "{point:?}");
            assert!(
                (point.integral_k - integral_k).abs() < bound(a),
                "{point:?}"
            );
            assert!((point.gap_to_pi / gap - 1.0).abs() < 1e-15, "{point:?}");

            // The portable kernel, and a wide one without vector instructions.
            let asinh_kappa = &[a];
            let portable = shoot_with(pulp::Scalar::new(), asinh_kappa);
            let wide = shoot_with(pulp::Scalar512b, asinh_kappa);
            for shot in [portable[0], wide[0]] {
                assert!((shot.u0 - u0).hypot(shot.du0 - du0) < allowed, "{shot:?}");
                assert!((shot.integral_k - integral_k).abs() < bound(a), "{shot:?}");
            }
        }
    }
}

#[test]
fn the_outer_spiral_matches_extended_precision() {
    let table = rows(include_str!("../../tests/reference/outer_spiral.csv"));
    assert_eq!(table.len(), 64);
    let share_of_the_bound = |[a, u0, du0]: [f64; 3]| {
        let point = points(0.0, &[a])[0];
        distance(&point, u0, du0) / u0.hypot(du0) / bound(a)
    };
    let worst = max_abs(table.into_iter().map(share_of_the_bound));
    assert!(worst < 0.5, "{worst} of the bound");
}

#[test]
fn every_band_measures_the_exact_integral_and_agrees_with_adaptive_steps() {
    let values = [spread(-12.0, 12.0, 4001), spread(12.0, 700.0, 1201)].concat();
    for point in points(0.0, &values) {
        let a = point.asinh_kappa;
        let allowed = if a.abs() <= 12.0 {
            bound(a).min(2e-13)
        } else {
            bound(a)
        };
        let exact = 2.0 * a.sinh().atan();
        assert!((point.integral_k - exact).abs() < allowed, "{point:?}");
        // Adaptive steps do not hold H to its level, so their phase wanders further.
        let wander = (a / 50.0).max(1.0);
        let State { u, du, .. } = Solution::unforced(a).at_origin();
        assert!(
            distance(&point, u, du) <= wander * allowed * u.hypot(du),
            "{point:?}"
        );
    }
}

#[test]
fn a_point_does_not_depend_on_its_neighbours() {
    let values = spread(-5.0, 5.0, 37);
    for (together, &a) in points(0.0, &values).into_iter().zip(&values) {
        assert_eq!(together, points(0.0, &[a])[0]);
    }
}

#[test]
fn the_profile_matches_twenty_digit_values_by_both_methods() {
    let table: Vec<[f64; 4]> = rows(include_str!("../../tests/reference/profile.csv"));
    let x: Vec<f64> = table.iter().map(|row| row[0]).collect();
    let papers_solution = 9.396648184314671_f64.asinh();
    for (method, allowed) in [(Method::Taylor, 2e-12), (Method::Paper { dx: 1e-4 }, 2e-7)] {
        let states = unforced().profile(papers_solution, &x, method).unwrap();
        for (state, [x, u, du, gamma]) in states.iter().zip(&table) {
            let error = max_abs([state.u - u, state.du - du, state.gamma - gamma]);
            assert!(error < allowed, "{method:?} at {x}: {error}");
        }
    }
}

#[test]
fn one_u0_has_seven_branches_and_a_guess_picks_each() {
    let family = unforced();
    let found = family.branches(0.72, 12.0);
    let expected = [-10.58, -6.36, -4.45, 1.62, 2.94, 7.49, 9.59];
    assert_eq!(found.len(), expected.len());
    for (point, expected) in points(0.0, &found).iter().zip(expected) {
        assert!((point.asinh_kappa - expected).abs() < 0.01, "{point:?}");
        assert!((point.u0 - 0.72).abs() < 1e-13, "{point:?}");
        let guessed = family.branch(0.72, Some(point.du0 + 0.01));
        assert_eq!(guessed, Some(point.asinh_kappa));
    }
    assert_eq!(family.branch(0.72, None), Some(found[3]));
}

#[test]
fn a_branch_is_found_at_both_ends_of_the_range() {
    let family = unforced();
    assert_eq!(family.branch(0.0, None), Some(0.0));
    // Two rows of admissible.csv.
    let tiny = family.branch(3.550280538878172e-9, None).unwrap();
    assert!((tiny / 1e-8 - 1.0).abs() < 1e-14);
    let far_out = family.branch(-2.3323003729235583, Some(-7.5)).unwrap();
    assert!((far_out - 50.0).abs() < 1e-11);
    assert_eq!(family.branch(9.0, None), None);
}

#[test]
fn the_papers_method_gives_the_papers_numbers() {
    let family = unforced();
    let named = [
        family.branch(0.72, Some(1.16)).unwrap(),
        family.branch(0.024, None).unwrap(),
    ];
    let [large, small] = family.points(&named, PAPER).unwrap().try_into().unwrap();
    assert!(
        distance(&large, 0.72, 1.1601860809647353) < 1e-14,
        "{large:?}"
    );
    assert!(
        distance(&small, 0.024, -0.01748819442528132) < 1e-15,
        "{small:?}"
    );
    assert!((large.integral_k - 2.9296958).abs() < 1e-7, "{large:?}");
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
        let slope_of_u0 = |a| family.atlas.tangent(a)[0];
        let turn = |cell: &[f64]| roots::bracketed(slope_of_u0, cell[0], cell[1], 0.0);
        let vertical: Vec<f64> = values.windows(2).filter_map(turn).collect();
        assert!(vertical.len() >= 6);
        values.extend(vertical);
        let by_rk4 = family.points(&values, Method::Paper { dx: 2e-4 }).unwrap();
        for (taylor, rk4) in points(mu, &values).iter().zip(by_rk4) {
            assert!(
                distance(taylor, rk4.u0, rk4.du0) < 1e-11,
                "{taylor:?} {rk4:?}"
            );
            assert!(
                (taylor.integral_k - rk4.integral_k).abs() < bias,
                "{taylor:?} {rk4:?}"
            );
        }
    }
}

#[test]
fn rk4_is_fourth_order() {
    // From profile.csv: u(−5), and γ(−5) − γ(0).
    let u = -0.5129494406648335;
    let gamma = -1.2422125062773497 + 1.8952489945203512;
    let errors = |dx| {
        let state = free_solution([0.72, 1.1601860809647353], 0.0, dx, &[-5.0])[0];
        [state.u - u, state.gamma - gamma]
    };
    for (coarse, fine) in errors(0.005).into_iter().zip(errors(0.0025)) {
        let order = (coarse / fine).log2();
        assert!((order - 4.0).abs() < 0.15, "{coarse} {fine}");
    }
}

#[test]
fn signs_flip_across_the_curve_and_are_undecided_on_it() {
    for mu in [0.0, -0.25, 1.0] {
        let family = Family::new(mu).unwrap();
        for point in points(mu, &spread(-12.0, 12.0, 41)) {
            let [along_u, along_du] = family.atlas.tangent(point.asinh_kappa);
            let across = |by| [point.u0 - by * along_du, point.du0 + by * along_u];
            let signs = family.signs(&[-1e-10, 0.0, 1e-10].map(across), Method::Taylor);
            assert_eq!(signs.unwrap(), [-1, 0, 1], "mu = {mu}: {point:?}");
        }
    }
}

#[test]
fn the_least_and_the_largest_pairs_get_a_sign() {
    let extremes = [[1e-200, 0.0], [0.0, -1e-200], Family::LARGEST_PAIR];
    let signs = unforced().signs(&extremes, Method::Taylor).unwrap();
    assert_eq!(signs[..2], [1, -1]);
    assert_ne!(signs[2], 0);
}

#[test]
fn a_coarse_rk4_leaves_a_sign_undecided_rather_than_wrong() {
    for (size, count) in [(2.0, 60), (6.0, 40), (20.0, 8)] {
        let mut pairs = Vec::new();
        for u0 in spread(-size, size, count) {
            let slopes = spread(-size * size, 0.9 * size * size, count);
            pairs.extend(slopes.into_iter().map(|du0| [u0, du0]));
        }
        let exact = unforced().signs(&pairs, Method::Taylor).unwrap();
        for dx in [0.1, 0.03, 0.01, 3e-3, 1e-3] {
            let coarse = unforced().signs(&pairs, Method::Paper { dx }).unwrap();
            let products = || exact.iter().zip(&coarse).map(|(a, b)| a * b);
            let wrong = products().filter(|&product| product == -1).count();
            let right = products().filter(|&product| product == 1).count();
            assert_eq!(wrong, 0, "{size}, {dx}");
            if size * dx <= 0.01 {
                assert!(10 * right > 9 * pairs.len(), "{size}, {dx}: {right}");
            }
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
    let pairs = family.pairs(&values);
    let chord = |ends: &[[f64; 2]]| (ends[1][0] - ends[0][0]).hypot(ends[1][1] - ends[0][1]);
    let chords: Vec<f64> = pairs.windows(2).map(chord).collect();
    assert!(max_abs(chords.iter().map(|chord| chord / chords[0] - 1.0)) < 1e-5);
}

/// The values were computed for this project by other code. They are not from any publication.
#[test]
fn the_forced_family_matches_independently_computed_pairs_and_angles() {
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
        let named = Family::new(mu).unwrap().branch(u0, Some(du0)).unwrap();
        let point = points(mu, &[named])[0];
        assert!(distance(&point, u0, du0) < 1e-13, "{point:?}");
        assert!((point.integral_k - integral_k).abs() < 1e-12, "{point:?}");
        assert!((point.kappa / kappa - 1.0).abs() < 1e-10, "{point:?}");
    }
}

#[test]
fn the_forced_family_is_consistent_and_symmetric_over_its_whole_range() {
    let values = spread(-16.0, 16.0, 33);
    let mirrored: Vec<f64> = values.iter().map(|a| -a).collect();
    for mu in [1e-300, 1e-6, 0.03, 0.25, 0.5, 0.8, 1.0] {
        for (point, mirror) in points(mu, &values).iter().zip(points(-mu, &mirrored)) {
            let at = format!("mu = {mu}: {point:?}");
            let formula = 2.0 * (point.kappa / (PI * mu).cosh()).atan();
            assert!((point.integral_k - formula).abs() < 1e-11, "{at}");
            assert!((point.integral_k_exact - formula).abs() < 1e-10, "{at}");
            assert!(distance(point, -mirror.u0, -mirror.du0) < 1e-13, "{at}");
            assert_eq!(point.self_intersects, mirror.self_intersects, "{at}");
        }
    }
}

#[test]
fn the_forced_family_tends_to_the_unforced_one() {
    let values = spread(-12.0, 12.0, 25);
    let limits = points(0.0, &values);
    for mu in [1e-3, 1e-7, 1e-11] {
        for (point, limit) in points(mu, &values).iter().zip(&limits) {
            let at = format!("mu = {mu}: {point:?}");
            assert!(distance(point, limit.u0, limit.du0) < 10.0 * mu, "{at}");
            assert_eq!(point.self_intersects, limit.self_intersects, "{at}");
        }
    }
}

#[test]
fn values_out_of_range_are_refused() {
    assert!(unforced().points(&[700.5], Method::Taylor).is_err());
    assert!(unforced().points(&[f64::NAN], PAPER).is_err());
    assert!(Family::new(1.01).is_err());
    assert!(Family::new(f64::NAN).is_err());
    let forced = Family::new(0.5).unwrap();
    assert!(forced.points(&[16.5], Method::Taylor).is_err());
}
