//! When an error first passes a level, and whether a run can tell.
//!
//! `reach` and `t_1pct` are both such times. The error that they watch is the cut's, but a run
//! measures it together with the solver's own. So the time is found again with the solver's error
//! added and taken away, and is given only if the two agree.

/// A time is given only if the solver's error and the spacing of the samples move it by no more
/// than this share.
pub const LARGEST_UNCERTAINTY: f64 = 0.05;

/// One measurement of the watched error.
#[derive(Clone, Copy)]
pub struct ErrorSample {
    pub t: f64,
    pub error: f64,
    /// How much of `error` may be the solver's. NaN if that is not known.
    pub margin: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Departure {
    /// The error passes the level at `t`, to within the share `uncertainty` of it.
    At { t: f64, uncertainty: f64 },
    /// It is past the level at the first sample already.
    FromTheStart,
    /// It is still below the level at the last sample.
    NotYet,
    /// The solver's error could change the answer.
    Unknown,
}

/// The first time at which the error passes `level`, for samples in falling t > 0.
pub fn first_departure(samples: &[ErrorSample], level: f64) -> Departure {
    let surely_below = |sample: &ErrorSample| sample.error + sample.margin <= level;
    let surely_above = |sample: &ErrorSample| sample.error - sample.margin > level;
    let Some(earliest) = samples.iter().position(|sample| !surely_below(sample)) else {
        return Departure::NotYet;
    };
    let Some(latest) = samples.iter().position(surely_above) else {
        return Departure::Unknown;
    };
    if latest == 0 {
        return Departure::FromTheStart;
    }
    let measured = samples.iter().position(|sample| sample.error > level);
    let Some(measured) = measured.filter(|_| earliest > 0) else {
        return Departure::Unknown;
    };
    let t = crossing(samples[measured - 1], samples[measured], level);
    let before = samples[earliest - 1].t / t - 1.0;
    let after = 1.0 - samples[latest].t / t;
    let uncertainty = before.max(after);
    if uncertainty <= LARGEST_UNCERTAINTY {
        Departure::At { t, uncertainty }
    } else {
        Departure::Unknown
    }
}

/// Where the line through two samples meets `level`.
fn crossing(below: ErrorSample, above: ErrorSample, level: f64) -> f64 {
    let share = (level - below.error) / (above.error - below.error);
    below.t + share * (above.t - below.t)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sampled(error: impl Fn(f64) -> f64, margin: f64, ratio: f64) -> Vec<ErrorSample> {
        let times = std::iter::successors(Some(1.0), |t| Some(t / ratio));
        let sample = |t| ErrorSample {
            t,
            error: error(t),
            margin,
        };
        times.take_while(|&t| t > 1e-3).map(sample).collect()
    }

    #[test]
    fn a_clear_crossing_lies_within_its_uncertainty() {
        let samples = sampled(|t| (0.01 / t).powi(4), 1e-5, 1.01);
        let Departure::At { t, uncertainty } = first_departure(&samples, 1.0 / 256.0) else {
            panic!("the crossing is clear");
        };
        assert!((t / 0.04 - 1.0).abs() < uncertainty && uncertainty < 0.02);
        assert_eq!(first_departure(&samples, 1e5), Departure::NotYet);
    }

    #[test]
    fn no_time_is_given_where_the_solver_or_the_sampling_could_move_it() {
        let rising = |t: f64| (0.01 / t).powi(4);
        // An earlier swing comes within the margin of the level.
        let swinging = |t: f64| rising(t) + if (0.2..0.3).contains(&t) { 0.0095 } else { 0.0 };
        for samples in [
            sampled(swinging, 1e-3, 1.01),
            sampled(rising, 5e-3, 1.01),
            sampled(rising, f64::NAN, 1.01),
            sampled(rising, 0.0, 1.3),
        ] {
            assert_eq!(first_departure(&samples, 0.01), Departure::Unknown);
        }
        let certain = first_departure(&sampled(swinging, 1e-4, 1.01), 0.01);
        assert!(matches!(certain, Departure::At { .. }));
        let always = first_departure(&sampled(|_| 1.0, 1e-4, 1.01), 0.01);
        assert_eq!(always, Departure::FromTheStart);
    }
}
