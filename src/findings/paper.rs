//! The studies of a result that repeat de la Hoz's paper (arXiv:0812.1153), and its printed numbers.

use crate::numeric::max_abs;
use crate::schema::evolution::attribute::{ALPHA, BETA, S_JOINT, SUPPORT, THETA_MINUS};
use crate::schema::evolution::{GAP, S, T};
use crate::schema::solution::attribute::METHOD;
use crate::schema::solution::{DU, THETA, U0, X};
use crate::store::Group;
use crate::work::case_group;

/// The studies that use the paper's method, each with the paper's u(0) and support, if it has them.
const SETTINGS: [(&str, Option<f64>, Option<f64>); 9] = [
    ("sensitivity", Some(0.024), None),
    ("admissible", None, None),
    ("profile", Some(0.72), None),
    ("experiment1", Some(0.72), Some(80.0)),
    ("experiment2", Some(0.72), Some(400.0)),
    ("experiment3", Some(0.72), Some(800.0)),
    ("curvature", Some(0.72), Some(80.0)),
    ("curvature2", Some(0.72), Some(400.0)),
    ("closed", Some(0.72), Some(400.0)),
];

/// Whether a study has the settings of its namesake in the paper, or `None` if that has none.
pub fn has_the_papers_settings(study: &Group) -> Option<bool> {
    let (_, u0, support) = SETTINGS.into_iter().find(|it| it.0 == study.name)?;
    let settings = study.group(&case_group(0)).unwrap_or(study.clone());
    let agrees = |attribute, wanted: Option<f64>| {
        let found = settings.number(attribute).unwrap_or(f64::NAN);
        wanted.is_none_or(|wanted| (found - wanted).abs() < 1e-9)
    };
    let is_by_its_method = settings.text(METHOD).as_deref() == Some("paper");
    Some(is_by_its_method && agrees(U0.name, u0) && agrees(SUPPORT, support))
}

/// A number that the paper prints.
pub struct PrintedNumber {
    pub what: &'static str,
    pub printed: &'static str,
    /// Why it is known to differ from ours, if it is.
    pub remark: &'static str,
    study: &'static str,
    /// Reads ours from that study, or from its last case.
    read: fn(&Group) -> Option<f64>,
}

const fn number(
    what: &'static str,
    printed: &'static str,
    study: &'static str,
    read: fn(&Group) -> Option<f64>,
) -> PrintedNumber {
    PrintedNumber {
        what,
        printed,
        remark: "",
        study,
        read,
    }
}

const UNEXPLAINED: &str = "a known difference";

const NUMBERS: [PrintedNumber; 10] = [
    number(
        "u′(0) at u(0) = 0.024",
        "-0.0174881944",
        "sensitivity",
        slope_at_the_origin,
    ),
    number(
        "u′(0) at u(0) = 0.72",
        "1.1601860809647328",
        "profile",
        slope_at_the_origin,
    ),
    number("the first maximum of θ(s, 1)", "-2.8403", "profile", |it| {
        first_extremum(it, 1.0)
    }),
    number("the first minimum of θ(s, 1)", "-3.0191", "profile", |it| {
        first_extremum(it, -1.0)
    }),
    PrintedNumber {
        remark: "the exact angle is 2.92955",
        ..number("∫k, from their mean", "2.9297", "experiment1", |it| {
            Some(-it.number(THETA_MINUS)?)
        })
    },
    number("the joint's s", "-114.51", "experiment1", |it| {
        it.number(S_JOINT)
    }),
    number("the closed curve's points", "65537", "closed", |it| {
        Some(it.column(S.name).ok()?.len() as f64)
    }),
    PrintedNumber {
        remark: UNEXPLAINED,
        ..number("its loop's α", "0.158902", "closed", |it| it.number(ALPHA))
    },
    PrintedNumber {
        remark: UNEXPLAINED,
        ..number("its loop's β", "3.74122", "closed", |it| it.number(BETA))
    },
    PrintedNumber {
        remark: "the paper says until very small times",
        ..number(
            "the gap of its ends, for t ≥ 0.01",
            "< 1e-4",
            "closed",
            largest_gap,
        )
    },
];

fn largest_gap(case: &Group) -> Option<f64> {
    let [t, gaps] = [T, GAP].map(|series| case.floats(series.name).ok());
    let early = t?.into_iter().zip(gaps?).filter(|&(t, _)| t >= 0.01);
    Some(max_abs(early.map(|(_, gap)| gap)))
}

fn slope_at_the_origin(profile: &Group) -> Option<f64> {
    let [x, du] = [X, DU].map(|column| profile.floats(column.name).ok());
    Some(du?[x?.iter().position(|&x| x == 0.0)?])
}

/// The first maximum of `sign` · θ, by a parabola through three samples.
fn first_extremum(profile: &Group, sign: f64) -> Option<f64> {
    let theta = profile.floats(THETA.name).ok()?;
    let is_a_crest =
        |three: &&[f64]| sign * (three[1] - three[0]) > 0.0 && sign * (three[1] - three[2]) > 0.0;
    let three = theta.windows(3).find(is_a_crest)?;
    Some(three[1] + (three[2] - three[0]).powi(2) / (8.0 * (2.0 * three[1] - three[0] - three[2])))
}

/// Each number of the paper that these studies repeat, with ours.
pub fn numbers(studies: &[Group]) -> Vec<(PrintedNumber, f64)> {
    let with_ours = |number: PrintedNumber| {
        let study = studies.iter().find(|study| study.name == number.study)?;
        has_the_papers_settings(study).filter(|&has| has)?;
        let last_case = study.groups().ok()?.pop();
        let ours = (number.read)(last_case.as_ref().unwrap_or(study))?;
        Some((number, ours))
    };
    NUMBERS.into_iter().filter_map(with_ours).collect()
}
