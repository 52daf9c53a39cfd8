//! Roots of a function of one variable.

/// Chosen: bisection alone would shrink the bracket by 1e-90 in so many steps.
const MOST_STEPS: usize = 300;

/// A root between `a` and `b`, where `f` has opposite signs, to `tolerance` plus rounding.
///
/// Chandrupatla's method: inverse quadratic interpolation where it is safe, else bisection.
pub fn bracketed(
    mut f: impl FnMut(f64) -> f64,
    mut a: f64,
    mut b: f64,
    tolerance: f64,
) -> Option<f64> {
    let mut fa = f(a);
    let mut fb = f(b);
    if fa == 0.0 || fb == 0.0 {
        return Some(if fa == 0.0 { a } else { b });
    }
    if fa.is_nan() || fb.is_nan() || (fa > 0.0) == (fb > 0.0) {
        return None;
    }
    // Where to look next, as a fraction of the way from a to b.
    let mut fraction: f64 = 0.5;
    for _ in 0..MOST_STEPS {
        let x = a + fraction * (b - a);
        let fx = f(x);
        if fx.is_nan() {
            return None;
        }
        // a becomes the new point, b the end of the other sign, and c the end that is dropped.
        if (fx > 0.0) != (fa > 0.0) {
            std::mem::swap(&mut a, &mut b);
            std::mem::swap(&mut fa, &mut fb);
        }
        let c = std::mem::replace(&mut a, x);
        let fc = std::mem::replace(&mut fa, fx);
        let best = if fa.abs() < fb.abs() { a } else { b };
        let margin = (f64::EPSILON * best.abs() + tolerance) / (b - a).abs();
        if fa == 0.0 || margin >= 0.5 {
            return Some(best);
        }
        let xi = (a - b) / (c - b);
        let phi = (fa - fb) / (fc - fb);
        let inverse_parabola_is_monotone = phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi;
        let proposed = if inverse_parabola_is_monotone {
            fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        } else {
            0.5
        };
        fraction = proposed.clamp(margin, 1.0 - margin);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smooth_roots_take_few_evaluations_and_jumps_are_still_found() {
        let mut calls = 0;
        let cosine = |x: f64| {
            calls += 1;
            x.cos()
        };
        let root = bracketed(cosine, 0.0, 3.0, 0.0).unwrap();
        assert!((root - std::f64::consts::FRAC_PI_2).abs() < 5e-16 && calls < 12);
        let jump = bracketed(|x| if x > 0.3 { 1.0 } else { -1.0 }, 0.0, 1.0, 1e-12).unwrap();
        assert!((jump - 0.3).abs() < 2e-12);
        assert_eq!(bracketed(|x| x * x + 1.0, -1.0, 1.0, 0.0), None);
    }
}
