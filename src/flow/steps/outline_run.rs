//! Steps from an outline.

use super::{CostEstimate, Start, StepControl, Timetable};
use crate::flow::fourier::{Grid, fast_size};
use crate::flow::outline::Shape;
use crate::numeric::Error;

impl Shape {
    /// A given `n` must hold the curve. Otherwise the grid depends on the curve alone, so that runs at
    /// different tolerances can be subtracted.
    fn grid(&self, n: Option<usize>, pace: StepControl) -> Result<Grid, Error> {
        let level = (10.0 * pace.tolerance()).max(1e-3);
        let least = 2 * self.angle.highest_mode(level)
            + 2
            + 2 * self.turning_number().unsigned_abs() as usize;
        if let Some(n) = n.filter(|&n| n < least) {
            let enough = self.angle.size_for(pace.tail_level(None));
            return Err(Error::new(
                "n",
                format!("n = {n} cannot hold this curve; use `n` of {enough}, or leave it out"),
            ));
        }
        let n = n.unwrap_or(fast_size(
            (1.25 * self.angle.size_for(1e-9) as f64).max(128.0),
        ));
        Ok(Grid {
            first: 0,
            n,
            ds: self.length() / n as f64,
        })
    }

    pub fn start(&self, n: Option<usize>, pace: StepControl) -> Result<Start, Error> {
        let (grid, adaptive) = (
            self.grid(n, pace)?,
            n.is_none() && matches!(pace, StepControl::Tolerance(_)),
        );
        let fewest = fast_size(16.0 * (1 + self.turning_number().abs()) as f64);
        let working = if adaptive {
            self.angle.size_for(0.1 * pace.tail_level(None)).max(fewest)
        } else {
            grid.n
        };
        let (angle, origin) = (self.angle.resized(working), self.origin);
        Ok(Start {
            angle,
            grid,
            origin,
            closed: true,
            adaptive,
            rough: false,
            pin: None,
            focus: None,
        })
    }

    pub fn forecast(&self, n: Option<usize>, timetable: &Timetable) -> Result<CostEstimate, Error> {
        let grid = self.grid(n, timetable.pace)?;
        let (h, working) = match timetable.pace {
            StepControl::Fixed(dt) => (dt, grid.n),
            StepControl::Tolerance(tolerance) => {
                let turn = self
                    .angle
                    .wavenumber(self.angle.highest_mode(tolerance))
                    .powi(3);
                let stable = 0.4 * grid.ds / self.angle.max_curvature().powi(2);
                (
                    (1.0 / turn).min(stable).min(timetable.span() / 100.0),
                    n.unwrap_or(self.angle.size_for(0.03 * tolerance)),
                )
            }
        };
        let mut forecast = CostEstimate::new(grid.n, grid.ds);
        forecast.add(timetable.span() / h.max(f64::MIN_POSITIVE), working as f64);
        // Following the curve's position costs about three times the step itself.
        forecast.seconds *= 4.0;
        Ok(forecast)
    }
}
