//! A count of the work that a thread has done, with which the tests check `cost` without a clock.
//! Outside the tests nothing is counted.

/// What the solvers spend their time on. `cost` has the price of each.
#[derive(Clone, Copy)]
pub enum Operation {
    /// A Taylor step of a vector, on a fixed schedule.
    VectorStep,
    /// A Taylor step of a vector, with the choice of its length.
    AdaptiveVectorStep,
    /// The series of one solution about one point.
    Expansion,
    /// Summing such a series, or that of the right tail, at one x.
    Sample,
    /// A step of RK4 for a vector.
    Rk4Step,
    /// Looking at every lane of a vector, or keeping their states.
    Observation,
    /// Looking for a root in one panel.
    PanelVisit,
    /// Finding that root.
    PanelRoot,
}

#[cfg(not(test))]
pub use silent::*;

#[cfg(not(test))]
mod silent {
    #[inline(always)]
    pub fn count(_: super::Operation, _times: usize) {}

    #[inline(always)]
    pub fn count_schedule(_band: usize, _steps: usize) {}
}

#[cfg(test)]
pub use counting::*;

#[cfg(test)]
mod counting {
    use std::cell::RefCell;
    use std::collections::BTreeMap;

    use super::Operation;

    #[derive(Default)]
    pub struct Tally {
        /// By `Operation`, of which `PanelRoot` is the last.
        operations: [usize; Operation::PanelRoot as usize + 1],
        /// The steps of each band's schedule. A process plans a band once, so this notes which were
        /// used, and not which an earlier test happened to leave unplanned.
        schedules: BTreeMap<usize, usize>,
    }

    impl Tally {
        pub fn of(&self, operation: Operation) -> f64 {
            self.operations[operation as usize] as f64
        }

        pub fn planned_steps(&self) -> f64 {
            self.schedules.values().sum::<usize>() as f64
        }
    }

    thread_local! {
        static TALLY: RefCell<Tally> = RefCell::default();
    }

    pub fn count(operation: Operation, times: usize) {
        TALLY.with_borrow_mut(|tally| tally.operations[operation as usize] += times);
    }

    pub fn count_schedule(band: usize, steps: usize) {
        TALLY.with_borrow_mut(|tally| tally.schedules.insert(band, steps));
    }

    /// This thread's work since the last call.
    pub fn take() -> Tally {
        TALLY.take()
    }
}
