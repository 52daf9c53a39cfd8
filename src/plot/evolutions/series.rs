//! The series in time of a study's cases, one line a case.

use crate::command_error::Result;
use crate::numeric::extremes;
use crate::plot::charts::cases::{Overlay, first_value};
use crate::plot::charts::sampling::distinct;
use crate::plot::figure::{BREAK, Figure, Points};
use crate::plot::wording;
use crate::schema::evolution::{
    AREA, CENTROID_IM, CENTROID_RE, CORE_ERROR, ENERGY, GAP, K0, K0_EXACT, S, T, attribute,
};
use crate::schema::solution::U0;
use crate::store::Group;

/// The close-up of k(0, t) reaches this |t|, as the paper's do.
const CLOSE_UP: f64 = 0.01;
/// The energy itself is drawn if all of it lies in a band whose relative width is in this range.
/// A narrower band would need too many digits, and a wider one would hide the changes.
const READABLE_ENERGY_BAND: std::ops::Range<f64> = 1e-5..0.1;

/// A run from t = 1 to below this has a log axis of t.
const SPANS_A_DECADE: f64 = 0.1;

const K0_TITLE: &str = "The curvature at the origin";
const K0_LABELS: [&str; 2] = ["t", "k(0, t)"];

pub fn of_shapes(overlay: &Overlay) -> Result<Vec<Figure>> {
    let caption = "The curvature at the point where the arc length starts.";
    let title = "The curvature at s = 0";
    let k0 = overlay.series(Figure::new("k0", title, K0_LABELS, caption), K0)?;
    let mut figures = Vec::from_iter(k0);
    figures.extend(invariants(overlay, false)?);
    Ok(figures)
}

pub fn of_corners(overlay: &Overlay) -> Result<Vec<Figure>> {
    let mut figures = core_errors(overlay)?;
    let caption = "k(0, t) against the self-similar 2u(0)/∛(3t). \
                   A finite support has finite energy, so it falls away at last.";
    let last_t = last_time(overlay);
    let has_log_time = (0.0..SPANS_A_DECADE).contains(&last_t);
    figures.extend(against_exact(overlay, "k0", caption)?.map(|it| it.log([has_log_time, false])));
    if last_t < 0.5 * CLOSE_UP {
        let caption = "k(0, t) against the self-similar 2u(0)/∛(3t), close to t = 0.";
        let zoom = against_exact(overlay, "k0-zoom", caption)?;
        let range = [last_t.clamp(-CLOSE_UP, 0.0), CLOSE_UP];
        figures.extend(zoom.map(|figure| figure.x_range(range)));
    }
    let caption = "The relative error of k(0, t). It dips wherever it changes sign, and it is \
                   one sample, which can be far better than the rest of the core.";
    let labels = ["t", "|k(0, t)/exact − 1|"];
    let figure = Figure::new("k0-error", "The error at the origin", labels, caption).check();
    figures.extend(overlay.lines(figure.log([true; 2]), K0_EXACT, |case| {
        let error = |[t, k0, exact]: [f64; 3]| [t, (k0 / exact - 1.0).abs()];
        Ok(Points::computed(case, [T, K0, K0_EXACT], 0, error))
    })?);
    figures.extend(invariants(overlay, has_log_time)?);
    Ok(figures)
}

fn last_time(overlay: &Overlay) -> f64 {
    let cases = overlay.cases.iter();
    extremes(cases.filter_map(|(_, case)| case.number(attribute::T_END)))[0]
}

fn core_errors(overlay: &Overlay) -> Result<Vec<Figure>> {
    let definition = "ε is the largest error of k over |x| ≤ 10, relative to the largest exact \
                      |k| there. A flat or ragged floor is the solver's own error.";
    let against = |name, title, label, caption, abscissa: fn(f64, f64) -> f64| {
        let figure = Figure::new(name, title, [label, wording::CORE_ERROR], caption);
        let figure = figure.log([true; 2]).remark(definition);
        overlay.lines(figure, CORE_ERROR, |case| {
            let support = case.number(attribute::SUPPORT).unwrap_or(f64::NAN);
            let point = move |[t, error]: [f64; 2]| [abscissa(t, support), error];
            Ok(Points::computed(case, [T, CORE_ERROR], 0, point))
        })
    };
    let caption = "How far the core is from the self-similar solution as the corner nears.";
    let title = "The error of the core";
    let mut figures = Vec::from_iter(against("core-error", title, "t", caption, |t, _| t)?);

    let cases = overlay.cases.iter();
    let [least, most] = extremes(cases.filter_map(|(_, case)| case.number(attribute::SUPPORT)));
    if least < most {
        figures.extend(against(
            "core-error-scaled",
            "The error of the core, in the support's own time",
            "t S³ᐟ², for the support S",
            "The error of the core. Lines that coincide have a reach that goes like support⁻³ᐟ².",
            |t, support| t * support.powf(1.5),
        )?);
    }
    if last_time(overlay) < 0.0 {
        figures.extend(against(
            "core-error-after",
            "The error of the core after the corner",
            "−t",
            "How far the core is from the mirror image k(−s, −t) of the self-similar solution.",
            |t, _| -t,
        )?);
    }
    Ok(figures)
}

/// k(0, t) of each case, and the exact one of each solution.
fn against_exact(overlay: &Overlay, name: &str, caption: &str) -> Result<Option<Figure>> {
    let figure = Figure::new(name, K0_TITLE, K0_LABELS, caption);
    let Some(mut figure) = overlay.series(figure, K0)? else {
        return Ok(None);
    };
    if let [only] = figure.series.as_mut_slice()
        && only.label.is_empty()
    {
        only.label = "computed".into();
    }
    let cases = overlay.cases.iter();
    let values_of_u0 = distinct(cases.filter_map(|it| it.1.number(U0.name)));
    for (index, u0) in values_of_u0.into_iter().enumerate() {
        let label = if index == 0 { "exact" } else { "" };
        figure = figure.guide(label, exact_k0(u0, last_time(overlay)));
    }
    Ok(Some(figure))
}

/// k(0, t) = 2u(0)/∛(3|t|), from |t| = 1 down to 1e-12, and past the corner if `last_t` is.
fn exact_k0(u0: f64, last_t: f64) -> Points {
    let sizes = (0..=600).map(|step| 10_f64.powf(-0.02 * f64::from(step)));
    let side = |sign: f64| {
        let point = move |size: f64| [sign * size, 2.0 * u0 / (3.0 * size).cbrt()];
        sizes.clone().map(point).chain([BREAK])
    };
    Points::listed(side(1.0).chain(side(-1.0).filter(|_| last_t < 0.0)))
}

fn invariants(overlay: &Overlay, has_log_time: bool) -> Result<Vec<Figure>> {
    let caption = "The distance between the curve's ends, which nothing holds together.";
    let labels = ["t", "|z(L) − z(0)|"];
    let gap = Figure::new("gap", "How well the curve stays closed", labels, caption);
    let caption = "How far the centroid, which the flow conserves, has moved.";
    let labels = ["t", "|Δ centroid|"];
    let centroid = Figure::new("centroid", "The drift of the centroid", labels, caption);
    let figures = [
        energy(overlay)?,
        overlay.series(gap.log([false, true]), GAP)?,
        area(overlay)?,
        overlay.lines(centroid, CENTROID_RE, centroid_drift)?,
    ];
    let checks = figures.into_iter().flatten().map(|mut figure| {
        figure.axes[0].is_log = has_log_time;
        figure.check()
    });
    Ok(checks.collect())
}

fn energy(overlay: &Overlay) -> Result<Option<Figure>> {
    let mut energies = Vec::new();
    for (_, case) in &overlay.cases {
        energies.extend(case.floats(ENERGY.name)?);
    }
    let [least, most] = extremes(energies);
    // A scattered joint recovers only its window.
    if least > most {
        return Ok(None);
    }
    let caption = "The flow conserves the energy ∫k² ds, so any change is the method's error.";
    if READABLE_ENERGY_BAND.contains(&(most / least - 1.0)) {
        let figure = Figure::new("energy", "The energy", ["t", "∫k² ds"], caption);
        return overlay.series(figure, ENERGY);
    }
    let labels = ["t", "ΔE/E, for E = ∫k² ds"];
    let figure = Figure::new("energy", "The change of the energy", labels, caption);
    overlay.relative_change(figure, ENERGY)
}

/// A figure eight has no area, and so no centroid. Its change is relative to its length squared.
fn area(overlay: &Overlay) -> Result<Option<Figure>> {
    let has_no_area = |case: &Group| first_value(case, CENTROID_RE).is_ok_and(f64::is_nan);
    let caption = "The flow conserves the area enclosed, so any change is the method's error.";
    let labels = ["t", "ΔA/A"];
    let mut figure = Figure::new("area", "The change of the area", labels, caption);
    if overlay.cases.iter().any(|(_, case)| has_no_area(case)) {
        figure = figure.remark("Where the area is nil, it is relative to the length squared.");
    }
    overlay.lines(figure, AREA, |case| {
        let first = first_value(case, AREA)?;
        let mut unit = first;
        if has_no_area(case) {
            let [start, end] = extremes(case.floats(S.name)?);
            unit = (end - start).powi(2);
        }
        let change = move |[t, area]: [f64; 2]| [t, (area - first) / unit];
        Ok(Points::computed(case, [T, AREA], 0, change))
    })
}

fn centroid_drift(case: &Group) -> Result<Points> {
    let first_x = first_value(case, CENTROID_RE)?;
    let first_y = first_value(case, CENTROID_IM)?;
    let drift = move |[t, x, y]: [f64; 3]| [t, (x - first_x).hypot(y - first_y)];
    let datasets = [T, CENTROID_RE, CENTROID_IM];
    Ok(Points::computed(case, datasets, 0, drift))
}
