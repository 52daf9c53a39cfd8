//! Rank 0: it hands out units, runs some itself, and records what comes back.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};
use tracing::{info, warn};

use super::message::{Order, Report};
use super::pool::WorkerPool;
use super::progress::Progress;
use super::scheduler::Scheduler;
use super::{Allocation, Reason, Signals, World};
use crate::command_error::{CommandError, Result};
use crate::readable;
use crate::store::Partial;
use crate::work::{Outcome, Workload};

const TEND_EVERY: Duration = Duration::from_millis(250);

pub struct Coordinator<'a> {
    pub world: &'a mut World,
    pub allocation: &'a Allocation,
    pub partial: &'a mut Partial,
    pub signals: &'a Signals,
    pub deadline: Option<Instant>,
    pub checkpoint_every: Duration,
}

/// How one run of a sweep went.
#[derive(Default)]
pub struct Session {
    pub stopped: Option<Reason>,
    /// Whether a unit finished or a checkpoint moved on.
    pub progressed: bool,
    pub units: usize,
    pub bytes: usize,
    pub seconds: f64,
    /// The coordinator's own CPU time. When it nears `seconds`, more ranks gain nothing.
    pub busy_seconds: f64,
}

fn thread_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}

impl Coordinator<'_> {
    /// Runs every unit that is not done, until all have ended or a stop is asked for.
    pub fn run(&mut self, workload: Arc<dyn Workload>) -> Result<Session> {
        let mut pool = WorkerPool::start(
            workload.clone(),
            self.allocation.threads[0],
            self.checkpoint_every,
        )?;
        self.dispatch(&*workload, &mut pool).map_err(|error| {
            let folder = self.partial.folder().display();
            CommandError::Failed(format!(
                "cannot write to {folder}: {error}. Finished work is kept: free some disk space, and run the same command again"
            ))
        })
    }

    /// Lets the other ranks go.
    pub fn dismiss(world: &mut World) {
        world.announce(&Order::Finish);
    }

    fn dispatch(&mut self, workload: &dyn Workload, pool: &mut WorkerPool) -> io::Result<Session> {
        let (units, began, busy_before) = (workload.units(), Instant::now(), thread_seconds());
        let pending: Vec<usize> = (0..units.len())
            .filter(|&unit| !self.partial.ledger().is_done(unit))
            .collect();
        let total: f64 = units.iter().map(|unit| unit.seconds).sum();
        let share = |unit: usize| units[unit].seconds / total;
        let (mut done, mut done_share) = (
            units.len() - pending.len(),
            1.0 - pending.iter().map(|&unit| share(unit)).sum::<f64>(),
        );
        if done > 0 {
            info!(
                "resuming: {done} of {} are done",
                readable::count(units.len(), "unit")
            );
        }
        let (mut scheduler, mut progress) = (
            Scheduler::new(units, pending, self.allocation),
            Progress::start(done_share),
        );
        let (mut session, mut running, mut tended) =
            (Session::default(), BTreeMap::new(), None::<Instant>);
        let mut asked = None;
        loop {
            let is_late = self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline);
            for reason in [
                asked.take(),
                self.signals.reason(),
                is_late.then_some(Reason::TimeLimit),
            ] {
                if reason > session.stopped
                    && std::mem::replace(&mut session.stopped, reason).is_none()
                {
                    pool.stop();
                    self.world.announce(&Order::Stop);
                }
            }
            while let Some((rank, unit)) = session
                .stopped
                .is_none()
                .then(|| scheduler.assign())
                .flatten()
            {
                let saved = units[unit]
                    .resumable
                    .then(|| self.partial.checkpoint(unit))
                    .flatten();
                match &saved {
                    Some(Some(saved)) => {
                        info!(
                            "{} resumes from its checkpoint at {:.0}%",
                            workload.label(unit),
                            100.0 * saved.fraction
                        )
                    }
                    Some(None) => {
                        warn!(
                            "the checkpoint of {} is damaged or incomplete, so it starts again",
                            workload.label(unit)
                        )
                    }
                    None => {}
                }
                let checkpoint = saved.flatten();
                let fraction = checkpoint
                    .as_ref()
                    .map_or(0.0, |checkpoint| checkpoint.fraction);
                progress.inherited += fraction * share(unit);
                running.insert(unit, fraction);
                if rank == 0 {
                    pool.give(unit, checkpoint)
                } else {
                    self.world.send(rank, &Order::Run { unit, checkpoint })
                }
            }
            if running.is_empty() {
                session.stopped = session.stopped.filter(|_| done < units.len());
                (session.seconds, session.busy_seconds) = (
                    began.elapsed().as_secs_f64(),
                    thread_seconds() - busy_before,
                );
                // A finished run's journal is about to be replaced by the result, which is synced itself.
                return session
                    .stopped
                    .map_or(Ok(()), |_| self.partial.sync())
                    .map(|()| session);
            }
            if tended.is_none_or(|tended| tended.elapsed() >= TEND_EVERY) {
                self.partial.tend(&running)?;
                let partly: f64 = running
                    .iter()
                    .map(|(&unit, fraction)| fraction * share(unit))
                    .sum();
                progress.show(done_share + partly, done, units.len());
                tended = Some(Instant::now());
            }
            let own = |pool: &mut WorkerPool, wait| pool.report(wait).map(|report| (0, report));
            let next = own(pool, Duration::ZERO)
                .or_else(|| self.world.try_receive())
                .or_else(|| own(pool, self.world.pause()));
            match next {
                None => {}
                Some((_, Report::Signalled(reason))) => asked = Some(reason),
                Some((_, Report::Progress { unit, fraction })) => {
                    drop(running.insert(unit, fraction))
                }
                Some((
                    _,
                    Report::Piece {
                        unit,
                        index,
                        entries,
                    },
                )) => {
                    self.partial.add_piece(unit, index, &entries)?;
                    session.bytes += entries.len();
                }
                Some((_, Report::Saved { unit, checkpoint })) => {
                    self.partial.save(unit, &checkpoint)?;
                    running.insert(unit, checkpoint.fraction);
                    session.progressed = true;
                }
                Some((
                    rank,
                    Report::Ended {
                        unit,
                        pieces,
                        outcome,
                    },
                )) => {
                    self.partial
                        .end_unit(unit, pieces, &outcome, units[unit].resumable)?;
                    scheduler.ended(rank, unit);
                    running.remove(&unit);
                    if let Outcome::Failed(reason) = &outcome {
                        warn!("{} failed: {reason}", workload.label(unit));
                    }
                    if outcome != Outcome::Stopped {
                        (done, done_share, session.units) =
                            (done + 1, done_share + share(unit), session.units + 1);
                        session.progressed |= outcome == Outcome::Done;
                    }
                }
            }
        }
    }
}
