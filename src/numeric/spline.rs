//! Periodic interpolating splines of degree 7 on uneven knots.

use num_complex::Complex64;

const DEGREE: usize = 7;
const HALF: usize = DEGREE / 2;
/// The data are repeated this far past each end. An end's influence about halves at each knot, so
/// it is far below rounding by then.
const PADDING: usize = 96;

pub struct Spline {
    knots: Vec<f64>,
    /// Coefficient j belongs to the B-spline that starts at knot j.
    coefficients: Vec<Complex64>,
}

impl Spline {
    /// Through `values` at rising `sites`, which span less than one `period`.
    pub fn periodic(sites: &[f64], values: &[Complex64], period: f64) -> Self {
        let count = sites.len() as i64;
        let repeated = -(PADDING as i64)..count + PADDING as i64;
        let wrapped = |j: i64| j.rem_euclid(count) as usize;
        let knot = |j: i64| sites[wrapped(j)] + j.div_euclid(count) as f64 * period;
        let knots: Vec<f64> = repeated.clone().map(knot).collect();
        let data: Vec<Complex64> = repeated.map(|j| values[wrapped(j)]).collect();
        let mut spline = Self {
            coefficients: vec![Complex64::ZERO; knots.len()],
            knots,
        };

        // The matrix is banded and totally positive, so elimination needs no pivoting. Each row
        // holds its band, with the diagonal at HALF.
        let spans = DEGREE..spline.knots.len() - DEGREE - 1;
        let band = |span: usize| spline.basis(span, spline.knots[span], DEGREE);
        let mut rows: Vec<_> = spans.clone().map(band).collect();
        let mut right = data[spans].to_vec();
        for i in 0..rows.len() {
            let pivot_row = rows[i];
            let pivot_value = right[i];
            for below in 1..=HALF.min(rows.len() - 1 - i) {
                let factor = rows[i + below][HALF - below] / pivot_row[HALF];
                for j in 0..=HALF {
                    rows[i + below][HALF - below + j] -= factor * pivot_row[HALF + j];
                }
                right[i + below] -= factor * pivot_value;
            }
        }
        for i in (0..rows.len()).rev() {
            let known: Complex64 = (1..=HALF)
                .map(|j| rows[i][HALF + j] * spline.coefficients[i + HALF + j])
                .sum();
            spline.coefficients[i + HALF] = (right[i] - known) / rows[i][HALF];
        }
        spline
    }

    /// The B-splines `span − degree` to `span` at x, by the Cox–de Boor recursion.
    fn basis(&self, span: usize, x: f64, degree: usize) -> [f64; DEGREE + 1] {
        let mut values = [0.0; DEGREE + 1];
        values[0] = 1.0;
        for level in 1..=degree {
            let mut carried = 0.0;
            for (i, value) in values[..level].iter_mut().enumerate() {
                let left = self.knots[span + i + 1 - level];
                let right = self.knots[span + i + 1];
                let share = *value / (right - left);
                *value = carried + (right - x) * share;
                carried = (x - left) * share;
            }
            values[level] = carried;
        }
        values
    }

    fn span(&self, x: f64) -> usize {
        self.knots
            .partition_point(|&knot| knot <= x)
            .clamp(DEGREE + 1, self.knots.len() - DEGREE - 1)
            - 1
    }

    /// The value at an x within a few knots of the sites' period.
    pub fn at(&self, x: f64) -> Complex64 {
        let span = self.span(x);
        self.basis(span, x, DEGREE)
            .iter()
            .zip(&self.coefficients[span - DEGREE..])
            .map(|(b, c)| b * c)
            .sum()
    }

    pub fn slope(&self, x: f64) -> Complex64 {
        let span = self.span(x);
        let c = &self.coefficients;
        let difference = |j: usize| {
            (c[j] - c[j - 1]) * (DEGREE as f64 / (self.knots[j + DEGREE] - self.knots[j]))
        };
        (span + 1 - DEGREE..=span)
            .zip(self.basis(span, x, DEGREE - 1))
            .map(|(j, b)| b * difference(j))
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::numeric::max_abs;

    #[test]
    fn values_converge_at_order_eight_and_slopes_at_seven() {
        let errors = |count: u32| {
            let even = (0..count).map(|j| TAU * f64::from(j) / f64::from(count));
            let sites: Vec<f64> = even.map(|p| p + 0.4 * p.sin()).collect();
            let spline = Spline::periodic(
                &sites,
                &sites.iter().map(|&x| Complex64::cis(x)).collect::<Vec<_>>(),
                TAU,
            );
            let points = || (0..1000).map(|j| TAU * f64::from(j) / 1000.0);
            let value = max_abs(points().map(|x| (spline.at(x) - Complex64::cis(x)).norm()));
            [
                value,
                max_abs(
                    points().map(|x| (spline.slope(x) - Complex64::I * Complex64::cis(x)).norm()),
                ),
            ]
        };
        let coarse = errors(24);
        let fine = errors(48);
        let orders = [0, 1].map(|i| (coarse[i] / fine[i]).log2());
        assert!(
            (orders[0] - 8.0).abs() < 0.4 && (orders[1] - 7.0).abs() < 0.4,
            "{orders:?}"
        );
    }
}
