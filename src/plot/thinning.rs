//! A stream of points into a few lines that look the same.

use num_complex::Complex64;

/// Pixels, as x + iy.
pub type Pixel = Complex64;

/// Of each run of points within half a pixel in x, it keeps the first, the lowest, the highest and the
/// last. So a dense oscillation shows its true envelope, where taking every nth point would alias.
pub struct Thinner {
    /// Lines are cut to the box between these corners.
    frame: [Pixel; 2],
    run: Option<Run>,
    last: Option<Pixel>,
    lines: Vec<Vec<Pixel>>,
}

struct Run {
    column: f64,
    /// The first, the two extremes in the order that they came, and the last.
    points: [Pixel; 4],
}

impl Thinner {
    pub fn new(frame: [Pixel; 2]) -> Self {
        Self {
            frame,
            run: None,
            last: None,
            lines: Vec::new(),
        }
    }

    /// NaN lifts the pen.
    pub fn add(&mut self, point: Pixel) {
        let column = (2.0
            * point
                .re
                .clamp(self.frame[0].re - 2.0, self.frame[1].re + 2.0))
        .floor();
        match &mut self.run {
            Some(Run {
                column: current,
                points: [_, a, b, last],
            }) if *current == column && !point.is_nan() => {
                if (point.im - a.im) * (point.im - b.im) > 0.0 {
                    // The extreme that it passes gives way, and it becomes the later one.
                    *a = if (point.im - a.im).abs() > (point.im - b.im).abs() {
                        *a
                    } else {
                        *b
                    };
                    *b = point;
                }
                *last = point;
            }
            _ => {
                self.run
                    .take()
                    .into_iter()
                    .flat_map(|run| run.points)
                    .for_each(|kept| self.line_to(kept));
                self.run = (!point.is_nan()).then_some(Run {
                    column,
                    points: [point; 4],
                });
                self.last = self.last.filter(|_| !point.is_nan());
            }
        }
    }

    /// Liang and Barsky's clipping.
    fn line_to(&mut self, to: Pixel) {
        let Some(from) = self.last.replace(to).filter(|&from| from != to) else {
            return;
        };
        let (step, [low, high], mut part) = (to - from, self.frame, [0.0_f64, 1.0]);
        for (start, step, low, high) in [
            (from.re, step.re, low.re, high.re),
            (from.im, step.im, low.im, high.im),
        ] {
            let (a, b) = ((low - start) / step, (high - start) / step);
            part = [part[0].max(a.min(b)), part[1].min(a.max(b))];
        }
        if part[0] < part[1] && step.is_finite() {
            let [start, end] = part.map(|share| {
                if share == 1.0 {
                    to
                } else {
                    from + share * step
                }
            });
            match self
                .lines
                .last_mut()
                .filter(|line| line.last() == Some(&start))
            {
                Some(line) => line.push(end),
                None => self.lines.push(vec![start, end]),
            }
        }
    }

    pub fn finish(mut self) -> Vec<Vec<Pixel>> {
        self.add(Pixel::new(f64::NAN, f64::NAN));
        self.lines
    }
}

/// Dashes of 12 pixels, with gaps of 9.
pub fn dashed(line: &[Pixel]) -> Vec<Vec<Pixel>> {
    let (mut dashes, mut is_down, mut left) = (vec![vec![line[0]]], true, 12.0);
    for pair in line.windows(2) {
        let mut at = pair[0];
        while (pair[1] - at).norm() > left {
            at += (pair[1] - at) * (left / (pair[1] - at).norm());
            dashes
                .last_mut()
                .filter(|_| is_down)
                .into_iter()
                .for_each(|dash| dash.push(at));
            dashes.extend((!is_down).then(|| vec![at]));
            (is_down, left) = (!is_down, if is_down { 9.0 } else { 12.0 });
        }
        left -= (pair[1] - at).norm();
        dashes
            .last_mut()
            .filter(|_| is_down)
            .into_iter()
            .for_each(|dash| dash.push(pair[1]));
    }
    dashes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dense_wave_keeps_its_envelope_in_every_column() {
        let mut thinner = Thinner::new([Pixel::new(0.0, -2.0), Pixel::new(100.0, 2.0)]);
        (0..1_000_000)
            .map(f64::from)
            .for_each(|j| thinner.add(Pixel::new(j / 1e4, j.sin())));
        let points = thinner.finish().concat();
        assert!(points.len() <= 800);
        for column in points.chunk_by(|a, b| a.re.floor() == b.re.floor()) {
            assert!(
                column.iter().any(|point| point.im > 0.999)
                    && column.iter().any(|point| point.im < -0.999)
            );
        }
    }
}
