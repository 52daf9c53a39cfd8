//! Points, chords and boxes in the plane.

use num_complex::Complex64;

/// |z|. It is quicker than `norm`, which guards against overflow.
pub fn modulus(z: Complex64) -> f64 {
    z.norm_sqr().sqrt()
}

/// a × b, which is positive if b points to the left of a.
pub fn cross(a: Complex64, b: Complex64) -> f64 {
    a.re * b.im - a.im * b.re
}

pub fn distance_to_chord(point: Complex64, [a, b]: [Complex64; 2]) -> f64 {
    let along = ((point - a) * (b - a).conj()).re / (b - a).norm_sqr().max(f64::MIN_POSITIVE);
    modulus(point - a - along.clamp(0.0, 1.0) * (b - a))
}

/// The least distance between two chords.
pub fn chord_distance(p: [Complex64; 2], q: [Complex64; 2]) -> f64 {
    let straddles = |[a, b]: [Complex64; 2], ends: [Complex64; 2]| {
        let [left, right] = ends.map(|end| cross(b - a, end - a));
        left * right < 0.0
    };
    // Chords on one line can straddle each other by rounding, so they must also be in reach.
    let lengths = modulus(p[1] - p[0]) + modulus(q[1] - q[0]);
    let in_reach = modulus(p[0] + p[1] - q[0] - q[1]) <= lengths;
    if in_reach && straddles(p, q) && straddles(q, p) {
        return 0.0;
    }
    let ends = [(p[0], q), (p[1], q), (q[0], p), (q[1], p)];
    let distances = ends.map(|(end, chord)| distance_to_chord(end, chord));
    distances.into_iter().fold(f64::INFINITY, f64::min)
}

/// The least box, with its sides along the axes, that holds some points.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub least: Complex64,
    pub most: Complex64,
}

impl Bounds {
    pub fn of(points: &[Complex64]) -> Self {
        let empty = Self {
            least: Complex64::new(f64::INFINITY, f64::INFINITY),
            most: Complex64::new(f64::NEG_INFINITY, f64::NEG_INFINITY),
        };
        let about = |&z: &Complex64| Self { least: z, most: z };
        points.iter().map(about).fold(empty, Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        // This is quicker than `f64::min`, and a patch builds its tree at every stage.
        let lesser = |a: f64, b: f64| if b < a { b } else { a };
        let least =
            |a: Complex64, b: Complex64| Complex64::new(lesser(a.re, b.re), lesser(a.im, b.im));
        Self {
            least: least(self.least, other.least),
            most: -least(-self.most, -other.most),
        }
    }

    /// The width and the height.
    pub fn extent(self) -> Complex64 {
        self.most - self.least
    }

    pub fn diagonal(self) -> f64 {
        self.extent().norm()
    }

    /// The least distance between the two boxes.
    pub fn distance(self, other: Self) -> f64 {
        let ahead = other.least - self.most;
        let behind = self.least - other.most;
        let x = ahead.re.max(behind.re).max(0.0);
        let y = ahead.im.max(behind.im).max(0.0);
        modulus(Complex64::new(x, y))
    }
}
