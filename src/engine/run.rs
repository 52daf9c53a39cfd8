//! One run of a sweep, on every rank: from joining the others to the result.

use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};
use tracing::{Level, debug, warn};

use super::forecast::Machine;
use super::preparation::{Preview, Ready, Request, prepare};
use super::publish::{Publisher, provenance};
use super::stopping::Stopping;
use crate::cluster::slurm::Job;
use crate::cluster::{
    Allocation, Coordinator, Dispatched, Rank, Reason, Signals, World, print_error, serve,
};
use crate::command_error::{CommandError, Result};
use crate::readable;
use crate::store::partial_folder;
use crate::study::Studies;
use crate::sweep::{Source, Sweep};

/// A result that can be written in this time is written, although the time is nearly up.
const WRITING_GRACE: Duration = Duration::from_secs(10);

pub enum Ending {
    /// This rank is not rank 0, and has nothing to say.
    Assisted,
    /// With what the ranks have.
    Previewed(Box<Preview>, Machine),
    FinishedAlready,
    /// The same request continues it.
    Stopped,
    Written {
        failed_units: usize,
    },
}

/// What rank 0 tells each other rank at the start. The plan stays on rank 0.
#[derive(Serialize, Deserialize)]
struct Briefing {
    source: Source,
    threads: usize,
}

pub fn run(request: &Request, signals: &Signals) -> Result<Ending> {
    let mut world = World::join()?;
    let began = Instant::now();
    let started = SystemTime::now();
    let ranks = world.gather(Rank::this());
    if world.rank() > 0 {
        if let Err(failure) = assist(&mut world, request, signals) {
            print_error(&failure.to_string());
            world.abort(1);
        }
        return Ok(Ending::Assisted);
    }
    let mut leader = Leader {
        world,
        request,
        signals,
        allocation: Allocation::new(ranks, request.threads),
        job: Job::with_requeues(request.requeues),
        began,
        started,
    };
    leader.lead()
}

fn assist(world: &mut World, request: &Request, signals: &Signals) -> Result<()> {
    let (_, Some(briefing)) = world.receive::<Option<Briefing>>() else {
        return Ok(());
    };
    let studies = Studies::open(Sweep::from_source(briefing.source)?)?;
    let workload = (request.workload)(studies);
    let every = request.checkpoint_every;
    serve(world, workload, briefing.threads, every, signals)
}

/// Rank 0.
struct Leader<'a> {
    world: World,
    request: &'a Request,
    signals: &'a Signals,
    allocation: Allocation,
    job: Option<Job>,
    began: Instant,
    started: SystemTime,
}

impl Leader<'_> {
    fn lead(&mut self) -> Result<Ending> {
        let stopping = Stopping::on(self.signals);
        if self.request.dry_run {
            self.brief(None);
            let preview = Preview::of(self.request, self.allocation.threads[0], &stopping)?;
            return Ok(Ending::Previewed(preview.into(), self.machine()));
        }
        let prepared = prepare(self.request, &self.allocation, &stopping);
        self.brief(prepared.as_ref().ok().and_then(Option::as_ref));
        let ready = match prepared {
            Ok(Some(ready)) => ready,
            Ok(None) => return Ok(Ending::FinishedAlready),
            Err(CommandError::Stopped) => return Ok(self.stopped(None, false)),
            Err(refusal) => return Err(refusal),
        };
        let ending = self.work(ready);
        Coordinator::dismiss(&mut self.world);
        ending
    }

    fn machine(&self) -> Machine {
        let nodes = self.allocation.hosts().len();
        Machine {
            nodes,
            cores_per_node: self.allocation.threads.iter().sum::<usize>() / nodes,
            memory_per_node: self.allocation.memory(),
        }
    }

    /// With nothing to run, the other ranks end.
    fn brief(&mut self, ready: Option<&Ready>) {
        for rank in 1..self.world.size() {
            let briefing = ready.map(|ready| Briefing {
                source: ready.planned.studies.sweep.source.clone(),
                threads: self.allocation.threads[rank],
            });
            self.world.send(rank, &briefing);
        }
    }

    fn deadline(&self) -> Option<Instant> {
        let own = self.request.time_limit.map(|limit| self.began + limit);
        let of_the_job = self.job.as_ref().and_then(Job::deadline);
        own.into_iter().chain(of_the_job).min()
    }

    fn work(&mut self, mut ready: Ready) -> Result<Ending> {
        if tracing::enabled!(Level::INFO) {
            for warning in self.allocation.warnings() {
                warn!("{warning}");
            }
        }
        let deadline = self.deadline();
        let mut publisher = Publisher::default();
        let plan = &ready.planned.plan;
        let mut coordinator = Coordinator {
            world: &mut self.world,
            allocation: &self.allocation,
            plan,
            partial: &mut ready.partial,
            write_ahead: &mut |partial, unit| publisher.write_ahead(partial, plan, unit),
            signals: self.signals,
            deadline,
            checkpoint_every: self.request.checkpoint_every,
        };
        let workload = (self.request.workload)(ready.planned.studies.clone());
        let dispatched = match coordinator.run(workload) {
            Ok(dispatched) => dispatched,
            Err(failure) => {
                print_error(&failure.to_string());
                publisher.give_up(ready.partial);
                self.world.abort(1)
            }
        };
        report(&dispatched);
        let progressed = ready.progressed || dispatched.progressed;
        if dispatched.stopped.is_some() {
            publisher.give_up(ready.partial);
            return Ok(self.stopped(dispatched.stopped, progressed));
        }
        match self.write_result(ready, publisher, deadline, progressed) {
            Err(CommandError::Stopped) => Ok(self.stopped(None, progressed)),
            written => written.map(|failed_units| Ending::Written { failed_units }),
        }
    }

    /// Ctrl-C stops the writing at once. The end of the time stops it only if the next run will have
    /// more time for it than this one had.
    fn write_result(
        &self,
        ready: Ready,
        publisher: Publisher,
        deadline: Option<Instant>,
        progressed: bool,
    ) -> Result<usize> {
        let destination = self.request.destination(&ready.planned.studies.sweep);
        if let Err(refusal) = destination.check_replaceable(&ready.partial.run.manifest) {
            publisher.give_up(ready.partial);
            return Err(refusal);
        }
        let began = Instant::now();
        let may_go_on = || {
            let signal = self.signals.reason();
            let is_late = signal.is_some() || deadline.is_some_and(|end| Instant::now() >= end);
            let is_better_put_off = is_late && progressed && began.elapsed() > WRITING_GRACE;
            if signal.is_some_and(Reason::is_a_cancellation) || is_better_put_off {
                return Err(CommandError::Stopped);
            }
            Ok(())
        };
        let provenance = provenance(&self.allocation, self.started);
        publisher.publish(ready, provenance, &self.request.output, &may_go_on)
    }

    /// The lock must be free by now, since a requeued job may start at once.
    fn stopped(&self, reason: Option<Reason>, progressed: bool) -> Ending {
        let reason = reason
            .or(self.signals.reason())
            .unwrap_or(Reason::TimeLimit);
        let folder = partial_folder(&self.request.output);
        if folder.exists() {
            let folder = folder.display();
            warn!(
                "stopped {reason}; finished work is in {folder}, and the same command continues it"
            );
        } else {
            warn!("stopped {reason}, before any work began");
        }
        if let Some(job) = &self.job {
            job.after_stop(reason, progressed);
        }
        Ending::Stopped
    }
}

fn report(dispatched: &Dispatched) {
    debug!(
        "recorded {} and {} in {:.3} s, {:.3} s of it coordinating",
        readable::count(dispatched.units, "unit"),
        readable::bytes(dispatched.bytes as f64),
        dispatched.seconds,
        dispatched.busy_seconds
    );
}
