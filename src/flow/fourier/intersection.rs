//! Whether the smooth curve through some nodes meets itself.

use num_complex::Complex64;

use super::interpolation::interpolate;
use crate::numeric::crossing::{self, CurvePoint};
use crate::numeric::plane::modulus;

/// The curve turns by at most this many times as much as its polygon. Derived: the polygon through
/// a wave of three nodes a period has 0.68 of its turning.
const TURNING_MARGIN: f64 = 1.5;

/// Stretches closer than this share of the length touch. It covers the rounding of z.
const TOUCHING: f64 = 1e-12;

/// The nodes are at even steps of any parameter. A closed curve's last is its first again, but for
/// a small gap.
pub fn meets_itself(z: &[Complex64], is_closed: bool) -> bool {
    let Some(last) = z.len().checked_sub(1).filter(|&last| last > 1) else {
        return false;
    };
    // Past an end a closed curve repeats, and an open one is reflected through that end.
    let count = last as i64;
    let node = |node: i64| {
        if is_closed {
            let rounds = node.div_euclid(count) as f64;
            return z[node.rem_euclid(count) as usize] + rounds * (z[last] - z[0]);
        }
        let end = node.clamp(0, count);
        2.0 * z[end as usize] - z[(2 * end - node).clamp(0, count) as usize]
    };
    let bounds = running_bounds(node, count);
    if !bounds[last][1].is_finite() {
        return false;
    }
    let point = |position: f64| {
        let position = position.min(last as f64);
        let cell = (position as usize).min(last - 1);
        let [from, to] = [bounds[cell], bounds[cell + 1]];
        let share = position - cell as f64;
        CurvePoint {
            z: Complex64::new(
                interpolate(|at| node(at).re, position),
                interpolate(|at| node(at).im, position),
            ),
            s: from[0] + share * (to[0] - from[0]),
            turning: from[1] + share * (to[1] - from[1]),
        }
    };
    // Halving a power of two stays on the nodes for as long as it can.
    let span = [0.0, last.next_power_of_two() as f64];
    crossing::meets_itself(point, span, is_closed, TOUCHING * bounds[last][0])
}

/// Bounds on the length and on ∫|k| ds, from the first node up to each.
fn running_bounds(node: impl Fn(i64) -> Complex64, count: i64) -> Vec<[f64; 2]> {
    let side = |cell: i64| node(cell + 1) - node(cell);
    let angle_at = |node: i64| (side(node) * side(node - 1).conj()).arg().abs();
    let mut sums = [0.0; 2];
    let mut bounds = vec![sums];
    let mut angle = angle_at(0);
    for cell in 0..count {
        let next_angle = angle_at(cell + 1);
        let turning = TURNING_MARGIN * 0.5 * (angle + next_angle);
        // An arc is at most 1/cos(turning/2) times its chord.
        sums[0] += modulus(side(cell)) * (1.0 + turning * turning / 8.0);
        sums[1] += turning;
        bounds.push(sums);
        angle = next_angle;
    }
    bounds
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// The waist of this peanut is 2 · `gap` wide, and lies between two nodes, whose chords are 0.005
    /// further apart.
    #[test]
    fn a_crossing_between_the_nodes_is_seen() {
        for (gap, crosses) in [(1e-6, false), (-1e-6, true)] {
            let node = |j: i32| {
                let p = TAU * (f64::from(j) + 0.5) / 64.0;
                Complex64::new(p.cos(), p.sin() * (gap + p.cos().powi(2)))
            };
            let z: Vec<Complex64> = (0..=64).map(node).collect();
            assert_eq!(meets_itself(&z, true), crosses, "{gap}");
        }
    }

    #[test]
    fn straight_arms_and_a_sharp_corner_are_simple() {
        let arms = [Complex64::cis(0.3), Complex64::cis(0.3 + 3.13)];
        let node = |j: i32| 0.1 * f64::from(j) * arms[usize::from(j > 0)];
        let z: Vec<Complex64> = (-500..=700).map(node).collect();
        assert!(!meets_itself(&z, false));
    }
}
