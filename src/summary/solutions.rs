//! The summaries of `curve`, `basin` and `profile` studies.

use crate::command_error::Result;
use crate::readable::{self, significant};
use crate::store::Group;

pub fn curve(study: &Group) -> Result<String> {
    let (mut range, mut error, mut simple) = ([f64::NAN; 2], f64::NAN, 0);
    study.for_each(
        ["integral_k", "integral_k_exact", "self_intersects"],
        0,
        |[measured, exact, intersects]| {
            range = [range[0].min(measured), range[1].max(measured)];
            error = error.max((measured - exact).abs());
            simple += usize::from(intersects == 0.0 && !measured.is_nan());
        },
    )?;
    let (points, [least, most]) = (readable::count(study.column("u0")?.len(), "point"), range);
    Ok(format!(
        "{points}, {simple} without self-intersection; ∫k from {least:.9} to {most:.9}\n  largest |measured − exact| ∫k: {error:.1e}"
    ))
}

pub fn basin(study: &Group) -> Result<String> {
    let (sign, mut counts) = (study.column("sign")?, [0_usize; 3]);
    sign.for_each_cell(|_, _, sign| counts[(sign.clamp(-1.0, 1.0) + 1.0) as usize] += 1)?;
    let [negative, undecided, positive] = counts;
    Ok(format!(
        "{} × {} pairs: {positive} positive, {negative} negative, {undecided} undecided",
        sign.shape[0],
        sign.len()
    ))
}

pub fn profile(study: &Group) -> Result<String> {
    let [u0, du0, integral] = ["u0", "du0", "integral_k"]
        .map(|name| significant(study.number(name).unwrap_or(f64::NAN), 13));
    Ok(format!(
        "{}; u(0) = {u0}, u′(0) = {du0}, ∫k = {integral}",
        readable::count(study.column("x")?.len(), "point")
    ))
}
