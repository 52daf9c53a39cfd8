//! One rank's workers. Each runs a unit at a time, and rayon's pool shares out the work within
//! units.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use super::message::{Order, Report};
use super::{Signals, World};
use crate::command_error::{CommandError, Result};
use crate::store::{Checkpoint, encode_piece};
use crate::work::{Entries, Host, Outcome, Workload};

/// After a stop, a unit that has no checkpoints gets this long to finish.
const GRACE: Duration = Duration::from_millis(600);
const PROGRESS_EVERY: Duration = Duration::from_secs(1);
/// How many reports may wait, beyond one for each worker.
const SPARE_REPORTS: usize = 3;

/// A unit, with all that it starts from.
pub struct Assignment {
    pub unit: usize,
    pub checkpoint: Option<Checkpoint>,
    pub handed_over: Vec<Vec<u8>>,
}

/// What the workers of a rank have in common.
struct PoolState {
    workload: Arc<dyn Workload>,
    assignments: Mutex<mpsc::Receiver<Assignment>>,
    /// Bounded, so that workers wait for a slow disk instead of filling memory.
    reports: mpsc::SyncSender<Report>,
    stopping: AtomicBool,
    busy: AtomicUsize,
    threads: usize,
    checkpoint_every: Duration,
}

pub struct WorkerPool {
    state: Arc<PoolState>,
    assignments: mpsc::Sender<Assignment>,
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
        let (assignments, assigned) = mpsc::channel();
        let (reporting, reports) = mpsc::sync_channel(threads + SPARE_REPORTS);
        let state = Arc::new(PoolState {
            workload,
            assignments: Mutex::new(assigned),
            reports: reporting,
            stopping: AtomicBool::new(false),
            busy: AtomicUsize::new(0),
            threads,
            checkpoint_every,
        });
        for _ in 0..threads {
            let state = state.clone();
            std::thread::Builder::new()
                .spawn(move || state.work())
                .map_err(|error| refused(&error))?;
        }
        Ok(Self {
            state,
            assignments,
            reports,
            unfinished: BTreeSet::new(),
            stopped: None,
        })
    }

    pub fn give(&mut self, assignment: Assignment) {
        self.unfinished.insert(assignment.unit);
        self.assignments.send(assignment).ok();
    }

    pub fn stop(&mut self) {
        self.state.stopping.store(true, Relaxed);
        self.stopped.get_or_insert_with(Instant::now);
    }

    /// The next report, if one comes within `wait`.
    pub fn report(&mut self, wait: Duration) -> Option<Report> {
        let received = self.reports.recv_timeout(wait).ok();
        let report = received.or_else(|| self.abandon())?;
        // An abandoned unit runs on, but nothing more is heard of it.
        let is_wanted = match &report {
            Report::Ended { unit, .. } => self.unfinished.remove(unit),
            Report::Piece { unit, .. }
            | Report::HandOver { unit, .. }
            | Report::Progress { unit, .. }
            | Report::Saved { unit, .. } => self.unfinished.contains(unit),
            Report::Signalled(_) => true,
        };
        is_wanted.then_some(report)
    }

    /// Gives up on a unit that cannot stop by itself, once its grace has run out.
    fn abandon(&self) -> Option<Report> {
        self.stopped.filter(|stopped| stopped.elapsed() > GRACE)?;
        let units = self.state.workload.units();
        let mut unfinished = self.unfinished.iter().copied();
        Some(Report::Ended {
            unit: unfinished.find(|&unit| !units[unit].resumable)?,
            pieces: 0,
            outcome: Outcome::Stopped,
        })
    }
}

impl PoolState {
    fn next_assignment(&self) -> Option<Assignment> {
        self.assignments.lock().ok()?.recv().ok()
    }

    /// Nobody listens once the run has ended, and then the report does not matter.
    fn send(&self, report: Report) {
        self.reports.send(report).ok();
    }

    /// The life of one worker thread.
    fn work(&self) {
        while let Some(assignment) = self.next_assignment() {
            let mut running = RunningUnit::new(self, assignment);
            self.busy.fetch_add(1, Relaxed);
            let outcome = running.run();
            self.busy.fetch_sub(1, Relaxed);
            self.send(Report::Ended {
                unit: running.assignment.unit,
                pieces: running.pieces,
                outcome,
            });
        }
    }
}

/// One worker's time on one unit.
struct RunningUnit<'a> {
    pool: &'a PoolState,
    assignment: Assignment,
    pieces: u32,
    saved: Instant,
    reported: Instant,
}

impl<'a> RunningUnit<'a> {
    fn new(pool: &'a PoolState, assignment: Assignment) -> Self {
        let checkpoint = assignment.checkpoint.as_ref();
        Self {
            pool,
            pieces: checkpoint.map_or(0, |checkpoint| checkpoint.pieces),
            assignment,
            saved: Instant::now(),
            reported: Instant::now(),
        }
    }

    fn run(&mut self) -> Outcome {
        if self.pool.stopping.load(Relaxed) {
            return Outcome::Stopped;
        }
        let workload = &self.pool.workload;
        let unit = self.assignment.unit;
        catch_unwind(AssertUnwindSafe(|| workload.run(unit, self))).unwrap_or_else(|_| {
            Outcome::Failed("an internal error; please report it, with the log".into())
        })
    }
}

impl Host for RunningUnit<'_> {
    fn emit(&mut self, entries: Entries) {
        self.pool.send(Report::Piece {
            unit: self.assignment.unit,
            index: self.pieces,
            entries: encode_piece(entries),
        });
        self.pieces += 1;
    }

    fn hand_over(&mut self, bytes: Vec<u8>) {
        self.pool.send(Report::HandOver {
            unit: self.assignment.unit,
            index: self.pieces,
            bytes,
        });
        self.pieces += 1;
    }

    fn take_handed_over(&mut self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.assignment.handed_over)
    }

    fn take_checkpoint(&mut self) -> Option<Vec<u8>> {
        Some(self.assignment.checkpoint.take()?.state)
    }

    fn carry_on(&mut self, fraction: f64, state: &dyn Fn() -> Vec<u8>) -> bool {
        let now = Instant::now();
        let unit = self.assignment.unit;
        let stopping = self.pool.stopping.load(Relaxed);
        if stopping || now - self.saved >= self.pool.checkpoint_every {
            let checkpoint = Checkpoint {
                pieces: self.pieces,
                fraction,
                state: state(),
            };
            self.pool.send(Report::Saved { unit, checkpoint });
            self.saved = Instant::now();
        } else if now - self.reported >= PROGRESS_EVERY {
            self.pool.send(Report::Progress { unit, fraction });
            self.reported = now;
        }
        !stopping
    }

    fn threads(&self) -> usize {
        self.pool.threads / self.pool.busy.load(Relaxed).max(1)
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
    let mut pool = WorkerPool::start(workload, threads, checkpoint_every)?;
    let mut signalled = None;
    let mut handed_over = Vec::new();
    loop {
        while let Some((_, order)) = world.try_receive() {
            match order {
                Order::HandOver(bytes) => handed_over.push(bytes),
                Order::Run { unit, checkpoint } => pool.give(Assignment {
                    unit,
                    checkpoint,
                    handed_over: std::mem::take(&mut handed_over),
                }),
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
