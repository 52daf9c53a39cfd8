//! The sum over all modes at a few neighbouring nodes, for less than a transform costs.
//!
//! Column j mod C of `work` holds each row's sum over its own modes. Row r then takes the phase
//! e^{2πi m(r, 0) j/N}, and m(r, 0) = m(0, 0) + r makes the sum over rows a polynomial in e^{2πij/N}.

use std::ops::RangeInclusive;

use num_complex::Complex64;
use pulp::{Arch, Simd};

use super::layout::ModeLayout;

/// Horner's rule, on runs of nodes whose columns follow each other, so that it vectorises.
#[pulp::with_simd(sums_at_nodes = Arch::new())]
#[inline(always)]
pub fn sums_at_nodes_with<S: Simd>(
    _: S,
    layout: ModeLayout,
    work: &[Complex64],
    nodes: RangeInclusive<i64>,
) -> Vec<Complex64> {
    let roots: Vec<Complex64> = nodes.clone().map(|node| layout.phase(node)).collect();
    let mut sums = vec![Complex64::ZERO; roots.len()];
    let mut done = 0;
    while done < sums.len() {
        let column = (nodes.start() + done as i64).rem_euclid(layout.width as i64) as usize;
        let count = (layout.width - column).min(sums.len() - done);
        let run = &mut sums[done..][..count];
        for (row, work) in work.chunks(layout.stride()).enumerate().rev() {
            let multiplicity = layout.multiplicity(row);
            let terms = roots[done..][..count].iter().zip(&work[column..][..count]);
            for (sum, (root, term)) in run.iter_mut().zip(terms) {
                *sum = *sum * root + multiplicity * term;
            }
        }
        done += count;
    }
    for (sum, node) in sums.iter_mut().zip(nodes) {
        *sum *= layout.phase(layout.mode(0, 0) * node);
    }
    sums
}
