//! Progress on stderr: a bar on a terminal, and occasional plain lines in a log.

use std::io::{IsTerminal, Write};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tracing::{Level, info};

use crate::readable::duration;

static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// Log lines go above the bar.
struct AboveTheBar;

impl Write for AboveTheBar {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        BAR.suspend(|| std::io::stderr().write_all(bytes))
            .map(|()| bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// A log has time stamps, and a terminal does not. `quiet` leaves only warnings.
pub fn start_logging(quiet: bool) {
    let level = if quiet { Level::WARN } else { Level::INFO };
    let logger = tracing_subscriber::fmt()
        .with_writer(|| AboveTheBar)
        .with_target(false)
        .with_max_level(level);
    let logger = logger.log_internal_errors(false);
    if std::io::stderr().is_terminal() {
        logger.without_time().try_init()
    } else {
        logger.try_init()
    }
    .ok();
}

pub struct Progress {
    began: Instant,
    /// The share of the work that was done before this run, as far as is known yet.
    pub inherited: f64,
    has_a_bar: bool,
    next_line: Duration,
}

impl Progress {
    pub fn start(inherited: f64) -> Self {
        let has_a_bar = std::io::stderr().is_terminal() && tracing::enabled!(Level::INFO);
        if has_a_bar {
            BAR.set_style(
                ProgressStyle::with_template("{wide_bar} {msg}").expect("the template is valid"),
            );
            BAR.set_length(1000);
            BAR.set_draw_target(ProgressDrawTarget::stderr());
        }
        Self {
            began: Instant::now(),
            inherited,
            has_a_bar,
            next_line: Duration::from_secs(5),
        }
    }

    pub fn show(&mut self, share: f64, done: usize, units: usize) {
        let (elapsed, gained) = (self.began.elapsed(), share - self.inherited);
        let left = if gained > 1e-6 {
            duration((elapsed.as_secs_f64() * (1.0 - share).max(0.0) / gained).ceil())
                .replace(".00", "")
        } else {
            "? s".into()
        };
        let line = format!(
            "{:3.0}%, {done} of {units} units, about {left} remaining",
            (100.0 * share).floor()
        );
        if self.has_a_bar {
            BAR.set_position((1000.0 * share) as u64);
            BAR.set_message(line);
        } else if elapsed >= self.next_line {
            info!("{}", line.trim_start());
            self.next_line = elapsed + elapsed.min(Duration::from_secs(600));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        BAR.finish_and_clear();
    }
}
