//! Gauss–Legendre quadrature.

use std::f64::consts::PI;
use std::sync::LazyLock;

const NODES: usize = 12;

/// Nodes and weights on [0, 1], by Newton's method on the Legendre polynomial.
static RULE: LazyLock<[(f64, f64); NODES]> = LazyLock::new(|| {
    let n = NODES as f64;
    std::array::from_fn(|i| {
        let mut x = (PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        let mut slope = 0.0;
        for _ in 0..8 {
            let (mut previous, mut value) = (1.0, x);
            for degree in 2..=NODES {
                let k = degree as f64;
                (previous, value) = (
                    value,
                    ((2.0 * k - 1.0) * x * value - (k - 1.0) * previous) / k,
                );
            }
            slope = n * (x * value - previous) / (x * x - 1.0);
            x -= value / slope;
        }
        (0.5 * (1.0 - x), 1.0 / ((1.0 - x * x) * slope * slope))
    })
});

/// Nodes and weights from `a` to `b`, exact for polynomials of degree 23.
pub fn rule(a: f64, b: f64) -> impl Iterator<Item = (f64, f64)> {
    RULE.iter()
        .map(move |&(node, weight)| (a + node * (b - a), weight * (b - a)))
}

pub fn integrate(f: impl Fn(f64) -> f64, a: f64, b: f64) -> f64 {
    rule(a, b).map(|(x, weight)| weight * f(x)).sum()
}
