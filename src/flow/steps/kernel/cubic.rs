//! The nonlinear term −k³/2, from modes to modes.
//!
//! A transform of length N = R·C is split into rows of length C, done by rustfft, and columns of
//! length R. Row r holds the modes m = r + R(c − ⌊C/2⌋), c = 0 to C − 1; as the data are real, rows
//! 0 to R/2 say everything. One pass over the columns goes to the grid, cubes, and comes back,
//! without ever putting the grid in order. It vectorises across columns, so it needs no shuffles.

use std::f64::consts::TAU;
use std::ops::{Add, Deref, DerefMut, Sub};

use num_complex::Complex64;
use pulp::{Simd, WithSimd};

use super::sharing::share_out;
use crate::numeric::simd::{Pack, dispatch};

/// Columns are taken this many at a time on the widest processors.
const BLOCK: usize = 16;

/// Complex numbers that start on a cache line.
pub struct Aligned {
    storage: Vec<Complex64>,
    range: std::ops::Range<usize>,
}

impl Aligned {
    pub fn zeros(len: usize) -> Self {
        let storage = vec![Complex64::ZERO; len + 3];
        let start = storage.as_ptr().addr().wrapping_neg() % 64 / size_of::<Complex64>();
        Self {
            storage,
            range: start..start + len,
        }
    }
}

impl Deref for Aligned {
    type Target = [Complex64];

    fn deref(&self) -> &[Complex64] {
        &self.storage[self.range.clone()]
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [Complex64] {
        &mut self.storage[self.range.clone()]
    }
}

#[derive(Clone, Copy)]
pub struct ModeLayout {
    /// R, a power of two: 1, or at least 4.
    pub height: usize,
    /// C
    pub width: usize,
}

impl ModeLayout {
    pub fn new(n: usize) -> Self {
        // Rows of 128 or more suit rustfft, and columns of up to 256 stay in the first-level cache.
        let preferred = (n / 128).clamp(8, 256);
        let fits = |height: &usize| n.is_multiple_of(2 * height) && n / height >= BLOCK;
        let height = (2..12)
            .rev()
            .map(|power| 1 << power)
            .filter(|&height| height <= preferred)
            .find(fits);
        Self::with_height(n, height.unwrap_or(1))
    }

    pub fn with_height(n: usize, height: usize) -> Self {
        Self {
            height,
            width: n / height,
        }
    }

    pub fn n(self) -> usize {
        self.height * self.width
    }

    pub fn rows(self) -> usize {
        self.height / 2 + 1
    }

    /// The width in whole blocks; the columns added are zero.
    pub fn padded(self) -> usize {
        self.width.next_multiple_of(BLOCK)
    }

    /// One more cache line a row keeps a column out of a single cache set.
    pub fn stride(self) -> usize {
        self.padded() + 4
    }

    pub fn mode(self, row: usize, column: usize) -> i64 {
        (row + self.height * column) as i64 - (self.height * (self.width / 2)) as i64
    }

    /// How many modes each of a row's stands for: rows 0 and R/2 hold their own conjugates.
    pub fn multiplicity(self, row: usize) -> f64 {
        if row == 0 || 2 * row == self.height {
            1.0
        } else {
            2.0
        }
    }
}

pub struct Cubic {
    layout: ModeLayout,
    /// i·e^{2πi m(r, 0) c/N} in the order of use, as vectors of real and of imaginary parts.
    twiddles: Aligned,
    /// e^{2πij/R}
    roots: Vec<Complex64>,
    /// With y the transform of i·m·θ̂, the term's modes are those of scale · (y + winding)³.
    winding: f64,
    scale: f64,
}

impl Cubic {
    pub fn new(layout: ModeLayout, length: f64, turning: f64) -> Self {
        let roots = (0..layout.height)
            .map(|j| Complex64::cis(TAU * j as f64 / layout.height as f64))
            .collect();
        // Separating two real columns from one complex transform doubles them.
        let separation = if layout.height == 1 { 1.0 } else { 0.5 };
        let scale = -0.5 * separation * (TAU / length).powi(3) / layout.n() as f64;
        Self {
            layout,
            twiddles: dispatch(Twiddles(layout)),
            roots,
            winding: turning / TAU,
            scale,
        }
    }

    /// Takes rows that hold the inverse transforms of m·θ̂ to rows whose transforms are the term's modes.
    pub fn apply(&self, work: &mut [Complex64], shares: usize) {
        let (rows, padded) = (self.layout.rows(), self.layout.padded());
        let share = padded.div_ceil(shares).next_multiple_of(BLOCK);
        let mut parts: Vec<Columns> = (self.twiddles.chunks(share * rows))
            .map(|twiddles| Columns {
                cubic: self,
                twiddles,
                rows: Vec::with_capacity(rows),
            })
            .collect();
        for row in work.chunks_mut(self.layout.stride()) {
            parts
                .iter_mut()
                .zip(row[..padded].chunks_mut(share))
                .for_each(|(part, piece)| part.rows.push(piece));
        }
        if shares > 1 {
            share_out(parts.into_iter(), dispatch);
        } else {
            parts.into_iter().for_each(dispatch);
        }
    }
}

/// Complex numbers, one a lane.
#[derive(Clone, Copy)]
struct Split<S: Simd> {
    re: Pack<S, 1>,
    im: Pack<S, 1>,
}

impl<S: Simd> Split<S> {
    #[inline(always)]
    fn from_parts(simd: S, [re, im]: [S::f64s; 2]) -> Self {
        Self {
            re: Pack::from_register(simd, re),
            im: Pack::from_register(simd, im),
        }
    }

    #[inline(always)]
    fn load(simd: S, numbers: &[Complex64]) -> Self {
        Self::from_parts(simd, simd.deinterleave_shfl_f64s(registers::<S>(numbers)))
    }

    #[inline(always)]
    fn store(self, simd: S, numbers: &mut [Complex64]) {
        let interleaved = simd.interleave_shfl_f64s([self.re.register(), self.im.register()]);
        numbers.copy_from_slice(bytemuck::cast_slice(&interleaved));
    }

    #[inline(always)]
    fn splat(self, value: Complex64) -> Self {
        Self {
            re: self.re.splat(value.re),
            im: self.re.splat(value.im),
        }
    }

    /// self · w, or self · w̄ going forward.
    #[inline(always)]
    fn turned<const FORWARD: bool>(self, w: Self) -> Self {
        if FORWARD {
            Self {
                re: self.im.mul_add(w.im, self.re * w.re),
                im: self.re.neg_mul_add(w.im, self.im * w.re),
            }
        } else {
            Self {
                re: self.im.neg_mul_add(w.im, self.re * w.re),
                im: self.re.mul_add(w.im, self.im * w.re),
            }
        }
    }

    /// self ± i·other
    #[inline(always)]
    fn plus_and_minus_i(self, other: Self) -> [Self; 2] {
        let plus = Self {
            re: self.re - other.im,
            im: self.im + other.re,
        };
        [
            plus,
            Self {
                re: self.re + other.im,
                im: self.im - other.re,
            },
        ]
    }
}

impl<S: Simd> Add for Split<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            re: self.re + other.re,
            im: self.im + other.im,
        }
    }
}

impl<S: Simd> Sub for Split<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            re: self.re - other.re,
            im: self.im - other.im,
        }
    }
}

#[inline(always)]
fn registers<S: Simd>(numbers: &[Complex64]) -> [S::f64s; 2] {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(numbers))
}

/// The transform of length 4.
#[inline(always)]
fn butterfly<S: Simd, const FORWARD: bool>([a, b, c, d]: [Split<S>; 4]) -> [Split<S>; 4] {
    let (even, odd) = (a + c, b + d);
    let [plus, minus] = (a - c).plus_and_minus_i(b - d);
    if FORWARD {
        [even + odd, minus, even - odd, plus]
    } else {
        [even + odd, plus, even - odd, minus]
    }
}

struct Twiddles(ModeLayout);

impl WithSimd for Twiddles {
    type Output = Aligned;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Aligned {
        let (layout, lanes) = (self.0, S::F64_LANES);
        let mut twiddles = Aligned::zeros(layout.rows() * layout.padded());
        for (index, block) in twiddles.chunks_mut(2 * lanes).enumerate() {
            let (row, first) = (index % layout.rows(), index / layout.rows() * 2 * lanes);
            for (column, twiddle) in (first..layout.width).zip(block.iter_mut()) {
                let turns = (layout.mode(row, 0) * column as i64).rem_euclid(layout.n() as i64);
                *twiddle = Complex64::I * Complex64::cis(TAU * turns as f64 / layout.n() as f64);
            }
            for half in block.chunks_mut(lanes) {
                let parts = simd.deinterleave_shfl_f64s(registers::<S>(half));
                half.copy_from_slice(bytemuck::cast_slice(&parts));
            }
        }
        twiddles
    }
}

/// One share of the columns.
struct Columns<'a> {
    cubic: &'a Cubic,
    twiddles: &'a [Complex64],
    rows: Vec<&'a mut [Complex64]>,
}

impl WithSimd for Columns<'_> {
    type Output = ();

    /// Two real columns a and b ride in one complex transform, as a + ib.
    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (lanes, height) = (S::F64_LANES, self.cubic.layout.height);
        let zero = Pack::new(simd, 0.0);
        let mut column = vec![Split { re: zero, im: zero }; height];
        for (block, twiddles) in self
            .twiddles
            .chunks_exact(2 * lanes * self.rows.len())
            .enumerate()
        {
            let span = 2 * lanes * block..2 * lanes * (block + 1);
            for (r, (row, twiddles)) in self
                .rows
                .iter()
                .zip(twiddles.chunks_exact(2 * lanes))
                .enumerate()
            {
                let row = &row[span.clone()];
                let a = Split::load(simd, &row[..lanes])
                    .turned::<false>(twiddle(simd, &twiddles[..lanes]));
                let b = Split::load(simd, &row[lanes..])
                    .turned::<false>(twiddle(simd, &twiddles[lanes..]));
                if r == 0 || 2 * r == height {
                    column[r] = Split { re: a.re, im: b.re };
                } else {
                    column[r] = Split {
                        re: a.re - b.im,
                        im: a.im + b.re,
                    };
                    column[height - r] = Split {
                        re: a.re + b.im,
                        im: b.re - a.im,
                    };
                }
            }
            self.cubic.cube_on_the_grid(&mut column);
            for (r, (row, twiddles)) in self
                .rows
                .iter_mut()
                .zip(twiddles.chunks_exact(2 * lanes))
                .enumerate()
            {
                let row = &mut row[span.clone()];
                // a and b, each times i, which cancels the i in the twiddles.
                let (z, mirror) = (column[r], column[(height - r) & (height - 1)]);
                let (a, b) = match height {
                    1 => (Split { re: zero, im: z.re }, Split { re: zero, im: z.im }),
                    _ => (
                        Split {
                            re: mirror.im - z.im,
                            im: z.re + mirror.re,
                        },
                        Split {
                            re: z.re - mirror.re,
                            im: z.im + mirror.im,
                        },
                    ),
                };
                a.turned::<true>(twiddle(simd, &twiddles[..lanes]))
                    .store(simd, &mut row[..lanes]);
                b.turned::<true>(twiddle(simd, &twiddles[lanes..]))
                    .store(simd, &mut row[lanes..]);
            }
        }
    }
}

#[inline(always)]
fn twiddle<S: Simd>(simd: S, parts: &[Complex64]) -> Split<S> {
    Split::from_parts(simd, registers::<S>(parts))
}

impl Cubic {
    /// Decimation in frequency leaves the grid in digit-reversed order; decimation in time starts from it.
    #[inline(always)]
    fn cube_on_the_grid<S: Simd>(&self, column: &mut [Split<S>]) {
        let mut size = column.len();
        while size > 4 {
            self.pass::<S, false>(column, size);
            size /= 4;
        }
        match size {
            4 => {
                for group in column.as_chunks_mut::<4>().0 {
                    let [a, b, c, d] = butterfly::<S, false>(*group);
                    *group = butterfly::<S, true>([
                        self.cube(a),
                        self.cube(b),
                        self.cube(c),
                        self.cube(d),
                    ]);
                }
            }
            2 => {
                for [a, b] in column.as_chunks_mut::<2>().0 {
                    let (sum, difference) = (self.cube(*a + *b), self.cube(*a - *b));
                    (*a, *b) = (sum + difference, sum - difference);
                }
            }
            _ => column[0] = self.cube(column[0]),
        }
        while size < column.len() {
            size *= 4;
            self.pass::<S, true>(column, size);
        }
    }

    #[inline(always)]
    fn cube<S: Simd>(&self, y: Split<S>) -> Split<S> {
        let (a, b) = (
            y.re + y.re.splat(self.winding),
            y.im + y.im.splat(self.winding),
        );
        Split {
            re: (a * a) * (a * self.scale),
            im: (b * b) * (b * self.scale),
        }
    }

    /// One radix-4 level on each group of `size`.
    #[inline(always)]
    fn pass<S: Simd, const FORWARD: bool>(&self, column: &mut [Split<S>], size: usize) {
        let (quarter, spacing) = (size / 4, column.len() / size);
        for group in column.chunks_exact_mut(size) {
            let (a, rest) = group.split_at_mut(quarter);
            let (b, rest) = rest.split_at_mut(quarter);
            let (c, d) = rest.split_at_mut(quarter);
            let d = &mut d[..quarter];
            [a[0], b[0], c[0], d[0]] = butterfly::<S, FORWARD>([a[0], b[0], c[0], d[0]]);
            for j in 1..quarter {
                let (x, root) = (a[j], j * spacing);
                let w = [
                    x.splat(self.roots[root]),
                    x.splat(self.roots[2 * root]),
                    x.splat(self.roots[3 * root]),
                ];
                [a[j], b[j], c[j], d[j]] = if FORWARD {
                    butterfly::<S, true>([
                        x,
                        b[j].turned::<true>(w[0]),
                        c[j].turned::<true>(w[1]),
                        d[j].turned::<true>(w[2]),
                    ])
                } else {
                    let [p, q, r, s] = butterfly::<S, false>([x, b[j], c[j], d[j]]);
                    [
                        p,
                        q.turned::<false>(w[0]),
                        r.turned::<false>(w[1]),
                        s.turned::<false>(w[2]),
                    ]
                };
            }
        }
    }
}
