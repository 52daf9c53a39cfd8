//! One run from its datum to its end, a step at a time. It can be saved between any two steps, and
//! goes on with the same bits.

use super::Stepper;
use super::control::{Control, LONGEST_TURN, StepControl, StepLimits, following_step};
use super::integrator::{Flow, Frozen};
use super::record::Record;
use crate::flow::corner::CornerScales;
use crate::flow::fourier::geometry::{self, Enclosure, Motion};
use crate::flow::fourier::{self, Angle, Grid, LARGEST_N};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::numeric::Error;

/// Resolution and energy are checked after this many steps.
const WATCH_EVERY: u64 = 32;

#[derive(Clone, Serialize, Deserialize)]
pub struct Timetable {
    /// In the order of travel. The first is the start and the last is the end.
    pub snapshots: Vec<f64>,
    pub pace: StepControl,
    pub stepper: Stepper,
}

impl Timetable {
    pub fn end(&self) -> f64 {
        self.snapshots[self.snapshots.len() - 1]
    }

    pub fn span(&self) -> f64 {
        (self.end() - self.snapshots[0]).abs()
    }
}

pub struct Start {
    pub angle: Angle,
    /// Where the fields are reported.
    pub grid: Grid,
    /// z at s = 0.
    pub origin: Complex64,
    pub closed: bool,
    pub adaptive: bool,
    /// Whether the method itself leaves errors of about 1e-3.
    pub rough: bool,
    /// The θ to hold at s_a.
    pub pin: Option<f64>,
    /// A corner's; a shape has none.
    pub focus: Option<CornerScales>,
}

/// What a run will take, by a model.
#[derive(Clone, Copy)]
pub struct CostEstimate {
    pub n: usize,
    pub ds: f64,
    pub steps: f64,
    pub seconds: f64,
    pub largest_n: f64,
}

impl CostEstimate {
    pub fn new(n: usize, ds: f64) -> Self {
        Self {
            n,
            ds,
            steps: 0.0,
            seconds: 0.0,
            largest_n: 0.0,
        }
    }

    /// The stepper's arrays, and those of a snapshot.
    pub fn bytes(&self) -> f64 {
        200.0 * self.largest_n + 120.0 * self.n as f64
    }

    pub fn add(&mut self, steps: f64, n: f64) {
        self.steps += steps;
        self.seconds += steps * 1.5e-9 * n * n.log2();
        self.largest_n = self.largest_n.max(n);
    }
}

pub struct Fields {
    pub theta: Vec<f64>,
    pub k: Vec<f64>,
    pub z: Vec<Complex64>,
}

/// Equal steps from one time to another.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Interval {
    from: f64,
    to: f64,
    steps: u64,
    taken: u64,
}

#[derive(Serialize, Deserialize)]
struct State {
    timetable: Timetable,
    grid: Grid,
    /// The part of the grid that the flow still covers; θ is constant outside it.
    window: Grid,
    adaptive: bool,
    rough: bool,
    pin: Option<f64>,
    focus: Option<CornerScales>,
    motion: Option<Motion>,
    t: f64,
    leg: Interval,
    control: Control,
    snapshots_taken: usize,
    record: Record,
}

pub struct Evolution {
    state: State,
    flow: Flow,
    threads: usize,
}

impl Evolution {
    pub fn new(start: Start, timetable: Timetable) -> Result<Self, Error> {
        let Start {
            angle,
            grid,
            origin,
            closed,
            adaptive,
            rough,
            pin,
            focus,
        } = start;
        let (t, flow) = (
            timetable.snapshots[0],
            Flow::from_angle(&angle, timetable.stepper),
        );
        let motion =
            closed.then(|| Motion::new(&angle, t, origin + geometry::mean_position(&angle, grid)));
        let state = State {
            timetable,
            grid,
            window: grid,
            adaptive,
            rough,
            pin,
            focus,
            motion,
            t,
            leg: Interval::default(),
            control: Control::new(t),
            snapshots_taken: 0,
            record: Record::default(),
        };
        let mut evolution = Self::pinned(state, flow);
        evolution.observe();
        evolution.watch()?;
        Ok(evolution)
    }

    /// Runs to the end, and keeps every snapshot.
    pub fn complete(mut self) -> Result<(Self, Vec<Fields>), Error> {
        let mut snapshots = Vec::new();
        loop {
            snapshots.extend(self.take_snapshot().map(|snapshot| snapshot.1));
            if self.is_finished() {
                return Ok((self, snapshots));
            }
            self.step()?;
        }
    }

    fn pinned(state: State, mut flow: Flow) -> Self {
        if let Some(theta) = state.pin {
            flow.pin(state.grid.first, theta);
        }
        Self {
            state,
            flow,
            threads: 1,
        }
    }

    pub fn save(&self) -> Vec<u8> {
        postcard::to_stdvec(&(&self.state, self.flow.freeze())).expect("a vector has room")
    }

    pub fn restore(bytes: &[u8]) -> Option<Self> {
        let (state, frozen): (State, Frozen) = postcard::from_bytes(bytes).ok()?;
        let flow = Flow::thaw(&frozen, state.timetable.stepper);
        Some(Self::pinned(state, flow))
    }

    pub fn record(&self) -> &Record {
        &self.state.record
    }

    /// The record's warnings, and those about the steps, which the record cannot see.
    pub fn warnings(&self) -> Vec<String> {
        let State {
            timetable,
            focus,
            pin,
            record,
            ..
        } = &self.state;
        let mut warnings = record.warnings();
        match timetable.pace {
            StepControl::Tolerance(_) if pin.is_some() => warnings.push(
                "`tolerance` does not cover the error of the pin, which acts once a step; use `pin = false`, or `dt`"
                    .into(),
            ),
            StepControl::Tolerance(_) => {}
            StepControl::Fixed(dt) => {
                let longest = match focus {
                    Some(focus) => LONGEST_TURN / focus.wavenumber().powi(3),
                    None => following_step(&self.flow.angle(), 1e-2),
                };
                warnings.extend((dt.min(timetable.span()) > longest).then(|| {
                    format!("the steps are too long to follow the shortest waves; use `dt` below {longest:.1e}, or `tolerance`")
                }));
            }
        }
        warnings
    }

    pub fn use_threads(&mut self, threads: usize) {
        self.threads = threads;
    }

    /// About how much of the work is done. A window that narrows makes the late part cheap.
    pub fn fraction(&self) -> f64 {
        let State {
            t,
            timetable,
            adaptive,
            motion,
            ..
        } = &self.state;
        let work = |t: f64| {
            if *adaptive && motion.is_none() {
                t.powf(1.5)
            } else {
                t
            }
        };
        let start = work(timetable.snapshots[0]);
        if timetable.span() == 0.0 {
            1.0
        } else {
            (work(*t) - start) / (work(timetable.end()) - start)
        }
    }

    pub fn is_finished(&self) -> bool {
        self.state.snapshots_taken == self.state.timetable.snapshots.len()
    }

    /// The number and the fields of the snapshot that is due now, once.
    pub fn take_snapshot(&mut self) -> Option<(usize, Fields)> {
        let number = self.state.snapshots_taken;
        (self.state.timetable.snapshots.get(number) == Some(&self.state.t)).then(|| {
            self.state.snapshots_taken += 1;
            (number, self.fields())
        })
    }

    /// One step toward the next snapshot.
    pub fn step(&mut self) -> Result<(), Error> {
        self.flow.use_threads(self.threads);
        if self.state.leg.taken == self.state.leg.steps {
            self.begin_leg()?;
        }
        let State { leg, t, record, .. } = &mut self.state;
        let h = (leg.to - leg.from) / leg.steps as f64;
        self.flow.advance(h, 1);
        leg.taken += 1;
        record.steps += 1;
        *t = if leg.taken == leg.steps {
            leg.to
        } else {
            leg.from + h * leg.taken as f64
        };
        let is_watched = leg.taken == leg.steps || leg.taken.is_multiple_of(WATCH_EVERY);
        self.observe();
        if is_watched { self.watch() } else { Ok(()) }
    }

    fn begin_leg(&mut self) -> Result<(), Error> {
        let (t, mut to) = (
            self.state.t,
            self.state.timetable.snapshots[self.state.snapshots_taken],
        );
        let (step, direction) = match self.state.timetable.pace {
            StepControl::Fixed(dt) => (dt, None),
            StepControl::Tolerance(tolerance) => {
                let direction = (to - t).signum();
                if direction * (self.state.control.until - t) <= 0.0 {
                    self.choose_step(tolerance, direction);
                }
                (self.state.control.step, Some(direction))
            }
        };
        if step.is_nan() || step <= 4.0 * f64::EPSILON * t.abs() {
            let message =
                format!("no step meets the tolerance at t = {t:.4e}; use a larger `tolerance`");
            return Err(Error::new("tolerance", message));
        }
        if direction
            .is_some_and(|direction| direction * (to - self.state.control.until) > 4.0 * step)
        {
            to = self.state.control.until;
        }
        // A span that is a multiple of the step but for rounding takes that many steps.
        let steps = ((to - t).abs() / step * (1.0 - 1e-12)).ceil().max(1.0) as u64;
        self.state.leg = Interval {
            from: t,
            to,
            steps,
            taken: 0,
        };
        Ok(())
    }

    fn choose_step(&mut self, tolerance: f64, direction: f64) {
        let (
            mut angle,
            State {
                t, window, focus, ..
            },
        ) = (self.flow.angle(), &self.state);
        let (t, times) = (*t, [*t, self.state.timetable.end()]);
        // Stray waves would wrap round a narrower window differently, so they must be within tolerance.
        if self.state.adaptive
            && self.state.motion.is_none()
            && self.state.record.largest_stray <= 2.0 * tolerance * angle.max_curvature()
            && let Some((narrow, window)) =
                focus.and_then(|focus| focus.narrowed(&angle, *window, times))
        {
            // The tail was within its level at the old spacing, so that spacing still serves.
            angle = narrow.resized(fourier::fast_size(
                0.97 * angle.n as f64 * narrow.length / angle.length,
            ));
            self.state.window = window;
            self.regrid(&angle);
        }
        let State {
            focus,
            timetable,
            record,
            rough,
            control,
            ..
        } = &mut self.state;
        let mut allowance = match focus {
            Some(focus) => StepLimits::for_corner(focus, &angle, t, tolerance, timetable.stepper),
            None => StepLimits::for_shape(&angle, timetable.span(), tolerance),
        };
        if let Some(focus) = focus.filter(|_| !record.left_1pct) {
            // The error of k(0, t) first reaches 1% near ξ³t = 40, and its swings must not slip between steps.
            allowance = allowance.capped(focus.time_scale(t) / 200.0);
        }
        if *rough {
            allowance = allowance.capped(following_step(&angle, tolerance));
        }
        // The pin is not of fourth order, so no step would seem short enough with it.
        self.flow
            .unpinned(|flow| control.choose(flow, t, direction, &allowance));
    }

    fn regrid(&mut self, angle: &Angle) {
        fourier::forget_plans();
        self.flow.restart(angle);
        self.flow.use_threads(self.threads);
    }

    /// Series are thinned to about a thousand points in t, and two hundred to each factor e near the
    /// corner. A closed corner's cost more, and are five times as sparse.
    fn observe(&mut self) {
        let State {
            t,
            timetable,
            focus,
            motion,
            record,
            snapshots_taken,
            ..
        } = &mut self.state;
        let (t, k0) = (*t, self.flow.curvature_at_origin());
        let mut spacing = timetable.span() / 1000.0;
        if let Some(focus) = focus {
            record.compare(t, k0, focus.exact_curvature(t));
            spacing =
                spacing.min(0.005 * focus.time_scale(t)) * if motion.is_some() { 5.0 } else { 1.0 };
        }
        let is_snapshot = timetable.snapshots[*snapshots_taken] == t;
        let is_kept = is_snapshot
            || record
                .t
                .last()
                .is_none_or(|last| (t - last).abs() >= 0.999 * spacing);
        if is_kept {
            record.t.push(t);
            record.k0.push(k0);
            record.energy.push(self.flow.energy());
        }
        if let Some(motion) = motion.as_mut().filter(|_| is_kept || focus.is_none()) {
            let angle = self.flow.angle();
            motion.advance(&angle, t);
            if is_kept {
                let Enclosure {
                    gap,
                    area,
                    centroid,
                } = Enclosure::of(&angle);
                record.gap.push(gap);
                record.area.push(area);
                record.centroid.push(motion.mean + centroid);
            }
        }
    }

    fn watch(&mut self) -> Result<(), Error> {
        let State {
            t,
            window,
            adaptive,
            rough,
            motion,
            focus,
            ..
        } = self.state;
        let (
            angle,
            State {
                timetable, record, ..
            },
        ) = (self.flow.angle(), &mut self.state);
        let change = (self.flow.energy() - record.energy[0]).abs();
        if change.is_nan() || change > 0.9 * record.energy[0] {
            let key = if let StepControl::Fixed(_) = timetable.pace {
                "dt"
            } else {
                "tolerance"
            };
            let message = format!(
                "the solution blew up near t = {t:.4e}; use a smaller `{key}`, or a finer grid"
            );
            return Err(Error::new(key, message));
        }
        let (tail, limit) = (
            angle.tail(),
            (10.0 * timetable.pace.tolerance()).max(if rough { 1e-3 } else { 0.0 }),
        );
        record.largest_n = record.largest_n.max(angle.n);
        record.tail.note(t, tail, limit);
        if let Some(focus) = focus.filter(|_| motion.is_none() && !rough) {
            let [stray, largest] = focus.strays(&angle, window, [t, timetable.end()]);
            record
                .strays
                .note(t, stray / (largest + f64::MIN_POSITIVE), limit);
            record.largest_stray = record.largest_stray.max(stray);
        }
        let finer = fourier::fast_size(1.2 * angle.n as f64);
        if adaptive && tail > timetable.pace.tail_level(focus) && finer <= LARGEST_N {
            (self.state.leg, self.state.control.until) = (Interval::default(), t);
            self.regrid(&angle.resized(finer));
        }
        Ok(())
    }

    fn fields(&self) -> Fields {
        let (
            angle,
            State {
                t,
                grid,
                window,
                focus,
                motion,
                ..
            },
        ) = (self.flow.angle(), &self.state);
        let (start, end) = (
            (window.first - grid.first) as usize,
            (window.first - grid.first) as usize + window.n,
        );
        let on_the_grid = |order, outside: [f64; 2], jump: f64| {
            let mut values = vec![outside[0]; start];
            values.extend(angle.values(order, window.first, window.n));
            values.push(values[start] + jump);
            values.resize(grid.n + 1, outside[1]);
            values
        };
        let (theta, k) = (
            on_the_grid(0, [-angle.turning, 0.0], angle.turning),
            on_the_grid(1, [0.0; 2], 0.0),
        );
        // An open curve is placed as in the paper, by the exact z(0, t) = t^⅓ z(0, 1).
        let origin = match motion {
            Some(motion) => motion.mean - geometry::mean_position(&angle, *window),
            None => focus.map_or(Complex64::ZERO, |focus| focus.origin * t.cbrt()),
        };
        let (inside, leftward) = (
            geometry::positions(&angle, *window),
            Complex64::cis(-angle.turning),
        );
        let z = |node: usize| {
            let nearest = node.clamp(start, end);
            let beyond = grid.s(node) - grid.s(nearest);
            origin
                + inside[nearest - start]
                + beyond
                    * if node < start {
                        leftward
                    } else {
                        Complex64::ONE
                    }
        };
        Fields {
            theta,
            k,
            z: (0..=grid.n).map(z).collect(),
        }
    }
}

impl Drop for Evolution {
    fn drop(&mut self) {
        fourier::forget_plans();
    }
}
