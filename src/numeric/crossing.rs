//! Whether a plane curve meets itself, by halving arcs that lie in capsules about their chords.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::plane::chord_distance;

/// An arc's capsule is widened by this share of its length, against the errors of z. Chosen.
const CAPSULE_MARGIN: f64 = 1e-3;

/// A point of a curve. The growth of `s` along an arc bounds its length, and that of `turning`
/// bounds its ∫|k| ds.
#[derive(Clone, Copy)]
pub struct CurvePoint {
    pub z: Complex64,
    pub s: f64,
    pub turning: f64,
}

/// Whether the curve meets itself for parameters in `span`. Arcs that come closer than `resolution`
/// touch.
pub fn meets_itself(
    at: impl Fn(f64) -> CurvePoint,
    span: [f64; 2],
    is_closed: bool,
    resolution: f64,
) -> bool {
    let ends = span.map(&at);
    let whole = Arc { span, ends };
    let search = Search {
        at,
        turning_of_a_round: is_closed.then(|| whole.turning()),
        resolution,
    };
    search.within(whole)
}

#[derive(Clone, Copy)]
struct Arc {
    span: [f64; 2],
    ends: [CurvePoint; 2],
}

impl Arc {
    fn length(&self) -> f64 {
        self.ends[1].s - self.ends[0].s
    }

    fn turning(&self) -> f64 {
        self.ends[1].turning - self.ends[0].turning
    }

    fn chord(&self) -> [Complex64; 2] {
        self.ends.map(|end| end.z)
    }

    /// How far it can stray from its chord: inside the ellipse with its ends as foci, and no
    /// further than with all its turning in the middle.
    fn radius(&self) -> f64 {
        let length = self.length();
        let [from, to] = self.chord();
        let slack = (length * length - (to - from).norm_sqr()).max(0.0);
        (0.5 * slack.sqrt() + CAPSULE_MARGIN * length).min(length * self.turning() / 4.0)
    }
}

struct Search<At> {
    at: At,
    turning_of_a_round: Option<f64>,
    resolution: f64,
}

/// An arc whose tangent turns by less than π advances in one direction, so it is simple.
fn can_loop(turning: f64) -> bool {
    turning >= PI
}

impl<At: Fn(f64) -> CurvePoint> Search<At> {
    fn halves(&self, Arc { span, ends }: Arc) -> [Arc; 2] {
        let parameter = 0.5 * (span[0] + span[1]);
        let middle = (self.at)(parameter);
        [
            Arc {
                span: [span[0], parameter],
                ends: [ends[0], middle],
            },
            Arc {
                span: [parameter, span[1]],
                ends: [middle, ends[1]],
            },
        ]
    }

    fn within(&self, arc: Arc) -> bool {
        if !can_loop(arc.turning()) {
            return false;
        }
        let [first, second] = self.halves(arc);
        self.between(first, second) || self.within(first) || self.within(second)
    }

    /// Whether two arcs meet; `first` comes before `second`.
    fn between(&self, first: Arc, second: Arc) -> bool {
        let onward = second.ends[1].turning - first.ends[0].turning;
        let gap = second.ends[0].turning - first.ends[1].turning;
        let across_the_seam = self.turning_of_a_round.map(|round| round - gap);
        if !can_loop(onward.min(across_the_seam.unwrap_or(f64::INFINITY))) {
            return false;
        }
        let radii = first.radius() + second.radius();
        if chord_distance(first.chord(), second.chord()) > radii {
            false
        } else if radii < self.resolution {
            true
        } else if first.radius() > second.radius() {
            self.halves(first)
                .into_iter()
                .any(|half| self.between(half, second))
        } else {
            self.halves(second)
                .into_iter()
                .any(|half| self.between(first, half))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_is_simple_and_the_loop_soliton_is_not() {
        let circle = |s: f64| CurvePoint {
            z: Complex64::cis(s),
            s,
            turning: s,
        };
        assert!(!meets_itself(circle, [0.0, 2.0 * PI], true, 1e-12));

        // z = s − 2 tanh s + 2i sech s crosses itself at s = ±1.91501, where s = 2 tanh s.
        let soliton = |s: f64| CurvePoint {
            z: Complex64::new(s - 2.0 * s.tanh(), 2.0 / s.cosh()),
            s,
            turning: 2.0 * s,
        };
        assert!(meets_itself(soliton, [-30.0, 1.9151], false, 1e-12));
        assert!(!meets_itself(soliton, [-30.0, 1.9149], false, 1e-12));
    }
}
