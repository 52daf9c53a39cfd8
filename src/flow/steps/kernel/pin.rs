//! Holding θ at one node by overwriting it after each step, as the paper does.

use num_complex::Complex64;

use super::layout::ModeLayout;

pub struct Pin {
    layout: ModeLayout,
    /// What the periodic part of θ is held to.
    periodic_value: f64,
    /// e^{iξs} at the node, for each mode.
    phases: Vec<Complex64>,
}

impl Pin {
    /// Holds θ = `theta` at s = `node` · L/n.
    pub fn new(layout: ModeLayout, turning: f64, node: i64, theta: f64) -> Self {
        let modes_of = |row| (0..layout.width).map(move |column| layout.mode(row, column));
        let modes = (0..layout.rows()).flat_map(modes_of);
        Self {
            layout,
            periodic_value: theta - turning * node as f64 / layout.n() as f64,
            phases: modes.map(|mode| layout.phase(mode * node)).collect(),
        }
    }

    /// By how much θ at the node is above the value held.
    pub fn excess<'a>(&self, rows: impl Iterator<Item = &'a [Complex64]>) -> f64 {
        let mut value = 0.0;
        for (row, (modes, phases)) in rows.zip(self.phase_rows()).enumerate() {
            // Re Σ θ̂ e^{iξs}, as two sums that do not wait for each other.
            let mut real_products = 0.0;
            let mut imaginary_products = 0.0;
            for (mode, phase) in modes.iter().zip(phases) {
                real_products += mode.re * phase.re;
                imaginary_products += mode.im * phase.im;
            }
            value += self.layout.multiplicity(row) * (real_products - imaginary_products);
        }
        value - self.periodic_value
    }

    /// Lowers θ by `excess` at the node alone, which takes an equal part from every mode.
    pub fn lower<'a>(&self, rows: impl Iterator<Item = &'a mut [Complex64]>, excess: f64) {
        let part = excess / self.layout.n() as f64;
        for (modes, phases) in rows.zip(self.phase_rows()) {
            for (mode, phase) in modes.iter_mut().zip(phases) {
                *mode -= part * phase.conj();
            }
        }
    }

    fn phase_rows(&self) -> impl Iterator<Item = &[Complex64]> {
        self.phases.chunks(self.layout.width)
    }
}
