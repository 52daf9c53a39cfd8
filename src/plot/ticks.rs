//! Round numbers along an axis.

pub struct Tick {
    pub at: f64,
    /// Empty for a minor tick.
    pub label: String,
}

fn power_of_ten(exponent: i64) -> String {
    let raised = |c: char| {
        c.to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
            .unwrap_or('⁻')
    };
    format!(
        "10{}",
        exponent.to_string().chars().map(raised).collect::<String>()
    )
}

/// About `wanted` multiples of 1, 2 or 5 times a power of ten.
pub fn linear([from, to]: [f64; 2], wanted: f64) -> Vec<Tick> {
    let rough = (to - from) / wanted;
    let unit = 10_f64.powf(rough.log10().floor());
    let step = unit
        * [1.0, 2.0, 5.0]
            .into_iter()
            .find(|factor| factor * unit * 1.3 >= rough)
            .unwrap_or(10.0);
    let (finest, size) = (
        (1.01 * step).log10().floor(),
        (1.01 * from.abs().max(to.abs())).log10().floor(),
    );
    let label = |at: f64| match size {
        _ if at == 0.0 => "0".into(),
        -3.0..=6.0 => format!("{at:.*}", (-finest).max(0.0) as usize),
        _ => format!(
            "{:.*}×{}",
            (size - finest).max(0.0) as usize,
            at / 10_f64.powf(size),
            power_of_ten(size as i64)
        ),
    };
    let multiples =
        ((from / step - 1e-9).ceil() as i64..=(to / step + 1e-9).floor() as i64).take(30);
    multiples
        .map(|multiple| multiple as f64 * step)
        .map(|at| Tick {
            at,
            label: label(at).replace('-', "−"),
        })
        .collect()
}

/// Whole powers of ten, with 2 to 9 between where there is room. The range is in log₁₀.
pub fn logarithmic([from, to]: [f64; 2]) -> Vec<Tick> {
    let every = [1, 2, 5, 10, 20, 50]
        .into_iter()
        .find(|&every| (to - from) / every as f64 <= 10.0)
        .unwrap_or(100);
    let mut ticks = Vec::new();
    for power in (from.floor() as i64..=to.ceil() as i64).filter(|power| power % every == 0) {
        for digit in 1..if to - from <= 8.0 { 10 } else { 2 } {
            let label = match digit {
                1 | 2 | 5 if to - from < 2.2 && (-3..6).contains(&power) => {
                    format!(
                        "{:.*}",
                        (-power).max(0) as usize,
                        f64::from(digit) * 10_f64.powi(power as i32)
                    )
                }
                1 => power_of_ten(power),
                2 | 5 if to - from < 2.2 => format!("{digit}×{}", power_of_ten(power)),
                _ => String::new(),
            };
            ticks.push(Tick {
                at: power as f64 + f64::from(digit).log10(),
                label,
            });
        }
    }
    ticks.retain(|tick| (from - 1e-9..=to + 1e-9).contains(&tick.at));
    ticks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_round() {
        let labels = |ticks: Vec<Tick>| {
            ticks
                .into_iter()
                .map(|tick| tick.label)
                .filter(|label| !label.is_empty())
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(labels(linear([-0.31, 0.12], 5.0)), "−0.3 −0.2 −0.1 0 0.1");
        assert_eq!(labels(linear([0.0, 4.1e-9], 2.0)), "0 2×10⁻⁹ 4×10⁻⁹");
        assert_eq!(
            labels(logarithmic([-16.3, -1.0])),
            "10⁻¹⁶ 10⁻¹⁴ 10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻²"
        );
        assert_eq!(labels(logarithmic([1.9, 3.1])), "100 200 500 1000");
    }
}
