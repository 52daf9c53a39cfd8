//! One rank's workers. Each runs a unit at a time, and rayon's pool shares out the work within units.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use super::message::{Order, Report};
use super::{Signals, World};
use crate::command_error::{CommandError, Result};
use crate::store::Checkpoint;
use crate::work::{Entries, Host, Outcome, Workload};

/// After a stop, a unit that has no checkpoints gets this long to finish.
const GRACE: Duration = Duration::from_millis(600);
const PROGRESS_EVERY: Duration = Duration::from_secs(1);

struct Shared {
    workload: Arc<dyn Workload>,
    jobs: Mutex<mpsc::Receiver<(usize, Option<Checkpoint>)>>,
    /// Bounded, so that workers wait for a slow disk instead of filling memory.
    reports: mpsc::SyncSender<Report>,
    stopping: AtomicBool,
    busy: AtomicUsize,
    threads: usize,
    checkpoint_every: Duration,
}

pub struct WorkerPool {
    shared: Arc<Shared>,
    jobs: mpsc::Sender<(usize, Option<Checkpoint>)>,
    reports: mpsc::Receiver<Report>,
    unfinished: BTreeSet<usize>,
    stopped: Option<Instant>,
}

impl WorkerPool {
    pub fn start(
        workload: Arc<dyn Workload>,
        threads: usize,
        checkpoint_every: Duration,
    ) -> Result<Self> {
        let refused = |error: &dyn std::fmt::Display| {
            CommandError::Failed(format!(
                "cannot start {threads} threads: {error}; lower --threads"
            ))
        };
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build_global()
            .map_err(|error| refused(&error))?;
        let ((jobs, waiting), (reporting, reports)) =
            (mpsc::channel(), mpsc::sync_channel(threads + 3));
        let (jobs_in, stopping, busy) = (
            Mutex::new(waiting),
            AtomicBool::new(false),
            AtomicUsize::new(0),
        );
        let shared = Arc::new(Shared {
            workload,
            jobs: jobs_in,
            reports: reporting,
            stopping,
            busy,
            threads,
            checkpoint_every,
        });
        for shared in vec![shared.clone(); threads] {
            std::thread::Builder::new()
                .spawn(move || shared.work())
                .map_err(|error| refused(&error))?;
        }
        Ok(Self {
            shared,
            jobs,
            reports,
            unfinished: BTreeSet::new(),
            stopped: None,
        })
    }

    pub fn give(&mut self, unit: usize, checkpoint: Option<Checkpoint>) {
        self.unfinished.insert(unit);
        self.jobs.send((unit, checkpoint)).ok();
    }

    pub fn stop(&mut self) {
        self.shared.stopping.store(true, Relaxed);
        self.stopped.get_or_insert_with(Instant::now);
    }

    /// The next report, if one comes within `wait`.
    pub fn report(&mut self, wait: Duration) -> Option<Report> {
        let report = self
            .reports
            .recv_timeout(wait)
            .ok()
            .or_else(|| self.abandon())?;
        let is_wanted = match &report {
            Report::Ended { unit, .. } => self.unfinished.remove(unit),
            Report::Piece { unit, .. } => self.unfinished.contains(unit),
            _ => true,
        };
        is_wanted.then_some(report)
    }

    fn abandon(&self) -> Option<Report> {
        self.stopped.filter(|stopped| stopped.elapsed() > GRACE)?;
        let &unit = self
            .unfinished
            .iter()
            .find(|&&unit| !self.shared.workload.units()[unit].resumable)?;
        Some(Report::Ended {
            unit,
            pieces: 0,
            outcome: Outcome::Stopped,
        })
    }
}

impl Shared {
    fn work(&self) {
        while let Some((unit, checkpoint)) = self.jobs.lock().ok().and_then(|jobs| jobs.recv().ok())
        {
            let (now, pieces) = (
                Instant::now(),
                checkpoint
                    .as_ref()
                    .map_or(0, |checkpoint| checkpoint.pieces),
            );
            let mut shift = Shift {
                shared: self,
                unit,
                pieces,
                checkpoint,
                saved: now,
                reported: now,
            };
            self.busy.fetch_add(1, Relaxed);
            let run = || {
                if self.stopping.load(Relaxed) {
                    Outcome::Stopped
                } else {
                    self.workload.run(unit, &mut shift)
                }
            };
            let outcome = catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| {
                Outcome::Failed("an internal error; please report it, with the log".into())
            });
            self.busy.fetch_sub(1, Relaxed);
            self.reports
                .send(Report::Ended {
                    unit,
                    pieces: shift.pieces,
                    outcome,
                })
                .ok();
        }
    }
}

/// One worker's time on one unit.
struct Shift<'a> {
    shared: &'a Shared,
    unit: usize,
    pieces: u32,
    checkpoint: Option<Checkpoint>,
    saved: Instant,
    reported: Instant,
}

impl Host for Shift<'_> {
    fn emit(&mut self, entries: Entries) {
        let entries = postcard::to_stdvec(&entries).expect("a vector has room");
        self.shared
            .reports
            .send(Report::Piece {
                unit: self.unit,
                index: self.pieces,
                entries,
            })
            .ok();
        self.pieces += 1;
    }

    fn take_checkpoint(&mut self) -> Option<Vec<u8>> {
        self.checkpoint.take().map(|checkpoint| checkpoint.state)
    }

    fn carry_on(&mut self, fraction: f64, state: &dyn Fn() -> Vec<u8>) -> bool {
        let (now, unit, stopping) = (
            Instant::now(),
            self.unit,
            self.shared.stopping.load(Relaxed),
        );
        if stopping || now - self.saved >= self.shared.checkpoint_every {
            let checkpoint = Checkpoint {
                pieces: self.pieces,
                fraction,
                state: state(),
            };
            self.shared
                .reports
                .send(Report::Saved { unit, checkpoint })
                .ok();
            self.saved = Instant::now();
        } else if now - self.reported >= PROGRESS_EVERY {
            self.shared
                .reports
                .send(Report::Progress { unit, fraction })
                .ok();
            self.reported = now;
        }
        !stopping
    }

    fn threads(&self) -> usize {
        self.shared.threads / self.shared.busy.load(Relaxed).max(1)
    }
}

/// The life of a rank other than 0: it does as it is told until it is told to finish.
pub fn serve(
    world: &mut World,
    workload: Arc<dyn Workload>,
    threads: usize,
    checkpoint_every: Duration,
    signals: &Signals,
) -> Result<()> {
    let (mut pool, mut signalled) = (
        WorkerPool::start(workload, threads, checkpoint_every)?,
        None,
    );
    loop {
        while let Some((_, order)) = world.try_receive() {
            match order {
                Order::Run { unit, checkpoint } => pool.give(unit, checkpoint),
                Order::Stop => pool.stop(),
                Order::Finish => return Ok(()),
            }
        }
        if let Some(reason) = signals.reason().filter(|&reason| Some(reason) > signalled) {
            signalled = Some(reason);
            pool.stop();
            world.send(0, &Report::Signalled(reason));
        }
        if let Some(report) = pool.report(world.pause()) {
            world.send(0, &report);
        }
    }
}
