//! Polynomial interpolation at Chebyshev points, on an interval.

use std::f64::consts::PI;

/// Chosen with the width of the panels of the admissible curve, which it holds to rounding.
pub const DEGREE: usize = 28;

/// Σ cₙ Tₙ((x − centre)/radius)
pub struct Chebyshev {
    centre: f64,
    radius: f64,
    coefficients: Vec<f64>,
}

impl Chebyshev {
    /// The points of interpolation, from `b` down to `a`.
    pub fn nodes(a: f64, b: f64) -> [f64; DEGREE + 1] {
        std::array::from_fn(|j| {
            0.5 * (a + b) + 0.5 * (b - a) * (PI * j as f64 / DEGREE as f64).cos()
        })
    }

    /// The polynomial through `values` at `nodes(a, b)`: cₙ = (2/N) Σⱼ fⱼ cos(πnj/N), with the
    /// first and last of both j and n halved.
    pub fn through(a: f64, b: f64, values: [f64; DEGREE + 1]) -> Self {
        let halved = |j| if j == 0 || j == DEGREE { 0.5 } else { 1.0 };
        let cosines: [f64; 2 * DEGREE] =
            std::array::from_fn(|j| (PI * j as f64 / DEGREE as f64).cos());
        let coefficient = |n: usize| {
            let sum: f64 = (0..=DEGREE)
                .map(|j| halved(j) * values[j] * cosines[n * j % (2 * DEGREE)])
                .sum();
            halved(n) * sum * 2.0 / DEGREE as f64
        };
        Self {
            centre: 0.5 * (a + b),
            radius: 0.5 * (b - a),
            coefficients: (0..=DEGREE).map(coefficient).collect(),
        }
    }

    /// Clenshaw's recurrence, bₙ = cₙ + 2y bₙ₊₁ − bₙ₊₂.
    pub fn at(&self, x: f64) -> f64 {
        let y = (x - self.centre) / self.radius;
        let mut b1 = 0.0;
        let mut b2 = 0.0;
        for c in self.coefficients[1..].iter().rev() {
            let b0 = 2.0 * y * b1 + (c - b2);
            b2 = b1;
            b1 = b0;
        }
        self.coefficients[0] + y * b1 - b2
    }

    /// c′ₙ₋₁ = c′ₙ₊₁ + 2n cₙ
    pub fn derivative(&self) -> Self {
        let mut coefficients = vec![0.0; self.coefficients.len() + 1];
        for n in (1..self.coefficients.len()).rev() {
            coefficients[n - 1] =
                coefficients[n + 1] + 2.0 * n as f64 * self.coefficients[n] / self.radius;
        }
        coefficients[0] *= 0.5;
        Self {
            coefficients,
            ..*self
        }
    }

    /// The integral from the interval's left end: Cₙ = (cₙ₋₁ − cₙ₊₁)/2n.
    pub fn antiderivative(&self) -> Self {
        let c = |n: usize| {
            self.coefficients
                .get(n)
                .map_or(0.0, |&c| if n == 0 { 2.0 * c } else { c })
        };
        let terms = (1..=self.coefficients.len())
            .map(|n| self.radius * (c(n - 1) - c(n + 1)) / (2.0 * n as f64));
        let mut integral = Self {
            coefficients: std::iter::once(0.0).chain(terms).collect(),
            ..*self
        };
        integral.coefficients[0] = -integral.at(self.centre - self.radius);
        integral
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn calculus_on_the_exponential() {
        let exp = Chebyshev::through(1.0, 3.0, Chebyshev::nodes(1.0, 3.0).map(f64::exp));
        assert!((exp.at(1.3) - 1.3_f64.exp()).abs() < 2e-14);
        assert!((exp.derivative().at(1.3) - 1.3_f64.exp()).abs() < 1e-12);
        assert!((exp.antiderivative().at(1.3) - (1.3_f64.exp() - 1.0_f64.exp())).abs() < 2e-14);
    }
}
