//! Round numbers along an axis.

use crate::plot::wording::power_of_ten;

/// A tick this near an end of the range, in steps or in decades, counts as inside it.
const SLACK: f64 = 1e-9;
const MOST_TICKS: usize = 30;
/// A log axis of fewer decades labels 2 and 5 as well.
const FEW_DECADES: f64 = 2.2;
/// A log axis of less than this also labels 3 and 7, so that it has three labels.
const ONE_DECADE: f64 = 1.0;
/// A log axis of more decades has no minor ticks.
const MANY_DECADES: f64 = 8.0;

pub struct Tick {
    pub at: f64,
    /// Empty for a minor tick.
    pub label: String,
}

/// The power of ten of a number's first digit, though it be rounded down a little.
fn magnitude(value: f64) -> f64 {
    (1.01 * value).log10().floor()
}

/// About `wanted` multiples of 1, 2 or 5 times a power of ten.
pub fn linear([from, to]: [f64; 2], wanted: f64) -> Vec<Tick> {
    let rough_step = (to - from) / wanted;
    let unit = 10_f64.powf(rough_step.log10().floor());
    let is_enough = |factor: &f64| 1.3 * factor * unit >= rough_step;
    let step = unit * [1.0, 2.0, 5.0].into_iter().find(is_enough).unwrap_or(10.0);
    let last_digit = magnitude(step);
    let first_digit = magnitude(from.abs().max(to.abs()));
    let label = |at: f64| {
        if at == 0.0 {
            "0".into()
        } else if (-3.0..=6.0).contains(&first_digit) {
            format!("{at:.*}", (-last_digit).max(0.0) as usize)
        } else {
            let decimals = (first_digit - last_digit).max(0.0) as usize;
            let mantissa = at / 10_f64.powf(first_digit);
            format!("{mantissa:.decimals$}×{}", power_of_ten(first_digit as i64))
        }
    };
    let first = (from / step - SLACK).ceil() as i64;
    let last = (to / step + SLACK).floor() as i64;
    let tick = |multiple| {
        let at = multiple as f64 * step;
        let label = label(at).replace('-', "−");
        Tick { at, label }
    };
    (first..=last).take(MOST_TICKS).map(tick).collect()
}

/// At most `most` powers of ten, with 2 to 9 between where there is room. The range is in log₁₀.
pub fn logarithmic([from, to]: [f64; 2], most: f64) -> Vec<Tick> {
    let decades = to - from;
    if decades < 0.7 {
        let mut ticks = linear([from, to].map(|end| 10_f64.powf(end)), 0.5 * most);
        ticks.iter_mut().for_each(|tick| tick.at = tick.at.log10());
        return ticks;
    }
    let is_enough = |every: &i64| decades / *every as f64 <= most;
    let strides = [1, 2, 5, 10, 20, 50];
    let every = strides.into_iter().find(is_enough).unwrap_or(100);
    let has_minor_ticks = decades <= MANY_DECADES && every == 1;
    let mut ticks = Vec::new();
    for power in (from.floor() as i64..=to.ceil() as i64).filter(|power| power % every == 0) {
        for digit in 1..=if has_minor_ticks { 9 } else { 1 } {
            ticks.push(Tick {
                at: power as f64 + f64::from(digit).log10(),
                label: log_label(digit, power, decades),
            });
        }
    }
    ticks.retain(|tick| (from - SLACK..=to + SLACK).contains(&tick.at));
    ticks
}

fn log_label(digit: i32, power: i64, decades: f64) -> String {
    let is_labelled = match digit {
        1 => true,
        2 | 5 => decades < FEW_DECADES,
        3 | 7 => decades < ONE_DECADE,
        _ => false,
    };
    if !is_labelled {
        String::new()
    } else if decades < FEW_DECADES && (-3..6).contains(&power) {
        let value = f64::from(digit) * 10_f64.powi(power as i32);
        format!("{value:.*}", (-power).max(0) as usize)
    } else if digit == 1 {
        power_of_ten(power)
    } else {
        format!("{digit}×{}", power_of_ten(power))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ticks: Vec<Tick>) -> String {
        let labels = ticks.into_iter().map(|tick| tick.label);
        let labels: Vec<String> = labels.filter(|label| !label.is_empty()).collect();
        labels.join(" ")
    }

    #[test]
    fn labels_are_round() {
        assert_eq!(labels(linear([-0.31, 0.12], 5.0)), "−0.3 −0.2 −0.1 0 0.1");
        assert_eq!(labels(linear([0.0, 4.1e-9], 2.0)), "0 2×10⁻⁹ 4×10⁻⁹");
        assert_eq!(labels(logarithmic([-16.3, -1.0], 4.0)), "10⁻¹⁵ 10⁻¹⁰ 10⁻⁵");
        assert_eq!(labels(logarithmic([1.9, 3.1], 10.0)), "100 200 500 1000");
    }
}
