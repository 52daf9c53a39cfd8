//! Time limits as Slurm writes them, and how long before its limit a job stops.

use std::time::Duration;

const MINUTE: u64 = 60;
const HOUR: u64 = 60 * MINUTE;
const DAY: u64 = 24 * HOUR;

/// The time that a job leaves itself to save its checkpoints and requeue.
const MARGIN: Duration = Duration::from_secs(2 * MINUTE);
/// A short job leaves itself one part in this many instead.
const SHORT_JOB_PARTS: u32 = 4;

/// Reads Slurm's forms: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
pub fn parse_time(text: &str) -> Option<Duration> {
    let number = |digits: &str| digits.parse::<u32>().ok().map(u64::from);
    let text = text.trim();
    let (days, clock) = match text.split_once('-') {
        Some((days, clock)) => (Some(number(days)?), clock),
        None => (None, text),
    };
    let fields: Vec<u64> = clock.split(':').map(number).collect::<Option<_>>()?;
    let clock_seconds = match (days, &fields[..]) {
        (None, &[minutes]) => minutes * MINUTE,
        (None, &[minutes, seconds]) => minutes * MINUTE + seconds,
        (Some(_), &[hours]) => hours * HOUR,
        (Some(_), &[hours, minutes]) => hours * HOUR + minutes * MINUTE,
        (_, &[hours, minutes, seconds]) => hours * HOUR + minutes * MINUTE + seconds,
        _ => return None,
    };
    Some(Duration::from_secs(days.unwrap_or(0) * DAY + clock_seconds))
}

/// As H:M:S, and never zero, which to Slurm means no limit.
pub fn format_time(time: Duration) -> String {
    let total = time.as_secs().max(1);
    let hours = total / HOUR;
    let minutes = total % HOUR / MINUTE;
    let seconds = total % MINUTE;
    format!("{hours:02}:{minutes:02}:{seconds:02}")
}

/// How much of the time that a job has left it may spend computing.
pub fn working_time(left: Duration) -> Duration {
    left - MARGIN.min(left / SHORT_JOB_PARTS)
}

/// The directive that has Slurm send SIGUSR1 before the limit. A short job goes without: Slurm may
/// send the signal a minute early, which would stop that job at once.
pub fn notice_directive(limit: Option<Duration>) -> Option<String> {
    let is_short = limit.is_some_and(|limit| limit < SHORT_JOB_PARTS * MARGIN);
    (!is_short).then(|| format!("signal=USR1@{}", MARGIN.as_secs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_as_slurm_reads_them() {
        for (text, seconds) in [
            ("10", 600),
            ("10:00", 600),
            ("1:02:03", 3723),
            ("2-3", 183_600),
            ("1-0:30", 88_200),
            ("1-0:30:05", 88_205),
        ] {
            let time = Duration::from_secs(seconds);
            assert_eq!(parse_time(text), Some(time), "{text}");
            assert_eq!(parse_time(&format_time(time)), Some(time), "{text}");
        }
        for text in ["UNLIMITED", "", "1:2:3:4", "-5"] {
            assert_eq!(parse_time(text), None, "{text}");
        }
    }

    #[test]
    fn a_job_stops_two_minutes_early_or_a_quarter_if_it_is_short() {
        let working = |left| working_time(Duration::from_secs(left)).as_secs();
        assert_eq!([3600, 480, 60, 0].map(working), [3480, 360, 45, 0]);
    }
}
