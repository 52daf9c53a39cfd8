//! `cornerflow run`

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use tracing::{info, warn};

use super::{STOPPED, SweepOptions, complain, parse_duration, plot, say};
use crate::cluster::slurm::Job;
use crate::cluster::{Allocation, Coordinator, Rank, Reason, Session, Signals, World, serve};
use crate::command_error::Result;
use crate::engine::{destination, publish};
use crate::plot::Format;
use crate::readable;
use crate::store::Partial;
use crate::study::Plan;
use crate::summary;
use crate::sweep::{Source, Sweep};
use crate::work::{Unit, Workload};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    common: SweepOptions,
    /// Show the cases, grids, memory, output size and estimated cost, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Stop at a checkpoint after this long, with exit status 75
    #[arg(long, value_name = "2h", value_parser = parse_duration)]
    time_limit: Option<Duration>,
    /// In a Slurm job: stop before the job's end, and requeue it up to N times while it makes progress
    #[arg(long, value_name = "N")]
    requeues: Option<usize>,
    /// Draw the figures of the finished result, as `cornerflow plot` does
    #[arg(long)]
    plot: bool,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
}

/// Everything is checked, and the output is ours.
struct Ready {
    sweep: Sweep,
    plan: Arc<Plan>,
    partial: Partial,
    output: PathBuf,
}

pub fn run(options: &Options) -> Result<u8> {
    let signals = Signals::watch();
    let world = World::join()?;
    let draws = options.plot && !options.dry_run && world.rank() == 0;
    let status = compute(world, options, &signals)?;
    if draws && status != STOPPED {
        plot::draw(&options.common.output(), None, Format::Png)?;
    }
    Ok(status)
}

fn compute(mut world: World, options: &Options, signals: &Signals) -> Result<u8> {
    let (began, started) = (Instant::now(), SystemTime::now());
    let ranks = world.gather(Rank::this());
    if world.rank() > 0 {
        assist(&mut world, options, signals).unwrap_or_else(|failure| {
            complain(&failure);
            world.abort(1)
        });
        return Ok(0);
    }
    let allocation = Allocation::new(ranks, options.common.threads.map(usize::from));
    let ready = prepare(options, &allocation);
    let briefing = ready
        .as_ref()
        .ok()
        .and_then(Option::as_ref)
        .map(|ready| &ready.sweep.source);
    (1..world.size()).for_each(|rank| {
        world.send(
            rank,
            &briefing.map(|source| (source, allocation.threads[rank])),
        )
    });
    let Some(Ready {
        sweep,
        plan,
        mut partial,
        output,
    }) = ready?
    else {
        return Ok(0);
    };

    let job = Job::current().zip(options.requeues);
    let limits = [
        options.time_limit.map(|limit| began + limit),
        job.as_ref()
            .and_then(|job| Some(Instant::now() + job.0.time_to_work()?)),
    ];
    let (deadline, checkpoint_every) = (
        limits.into_iter().flatten().min(),
        options.common.checkpoint_every,
    );
    let mut coordinator = Coordinator {
        world: &mut world,
        allocation: &allocation,
        partial: &mut partial,
        signals,
        deadline,
        checkpoint_every,
    };
    let session = match coordinator.run(plan.clone()) {
        Ok(session) => session,
        Err(failure) => {
            complain(&failure);
            drop(partial);
            world.abort(1)
        }
    };
    let Session {
        units,
        bytes,
        seconds,
        busy_seconds,
        ..
    } = session;
    info!(
        "recorded {} and {} in {seconds:.3} s, {busy_seconds:.3} s of it coordinating",
        readable::count(units, "unit"),
        readable::bytes(bytes as f64)
    );
    let status = match session.stopped {
        Some(reason) => {
            warn!(
                "stopped {}; finished work is in {}, and the same command continues it",
                reason.description(),
                partial.folder().display()
            );
            drop(partial);
            if let Some((job, most)) = job.filter(|_| reason != Reason::Cancelled) {
                job.requeue(most, session.progressed)
                    .unwrap_or_else(|why| warn!("the job is not requeued: {why}"));
            }
            Ok(STOPPED)
        }
        None => {
            let provenance = publish::Provenance {
                sweep: &sweep,
                allocation: &allocation,
                started,
            };
            let published = destination::is_finished(&output, &sweep, options.common.overwrite);
            published
                .and_then(|_| publish::publish(partial, &plan, &provenance, &output))
                .and_then(|failed| {
                    say(summary::summary(&output)?)?;
                    say(format!(
                        "Wrote {} in {}.",
                        summary::with_size(&output),
                        readable::duration(began.elapsed().as_secs_f64())
                    ))?;
                    if failed > 0 {
                        warn!(
                            "{} failed; the same command tries only those again",
                            readable::count(failed, "unit")
                        );
                    }
                    Ok(u8::from(failed > 0))
                })
        }
    };
    Coordinator::dismiss(&mut world);
    status
}

/// A rank other than 0 gets the sweep from rank 0, so all see the same text.
fn assist(world: &mut World, options: &Options, signals: &Signals) -> Result<()> {
    let (_, Some((source, threads))) = world.receive::<Option<(Source, usize)>>() else {
        return Ok(());
    };
    let plan = Plan::new(&Sweep::from_source(source)?)?;
    serve(
        world,
        Arc::new(plan),
        threads,
        options.common.checkpoint_every,
        signals,
    )
}

/// None when there is nothing to run.
fn prepare(options: &Options, allocation: &Allocation) -> Result<Option<Ready>> {
    let (sweep, output) = (options.common.load()?, options.common.output());
    let plan = Plan::new(&sweep)?;
    if options.dry_run {
        // The run itself may be meant for a larger machine.
        plan.check_memory(allocation.memory())
            .unwrap_or_else(|failure| warn!("{failure}"));
        return say(preview(&plan)).map(|()| None);
    }
    if !destination::is_finished(&output, &sweep, options.common.overwrite)? {
        plan.check_memory(allocation.memory())?;
    }
    let Some(partial) = destination::open(&output, &sweep, options.common.overwrite)? else {
        say(summary::summary(&output)?)?;
        return say(format!(
            "{} is finished already, and was left alone; --overwrite computes it again.",
            output.display()
        ))
        .map(|()| None);
    };
    info!(
        "{} → {}: {}",
        sweep.source.name,
        output.display(),
        allocation.description()
    );
    allocation
        .warnings()
        .iter()
        .filter(|_| !options.quiet)
        .for_each(|warning| warn!("{warning}"));
    if partial.ledger().damaged > 0 {
        let damaged = readable::bytes(partial.ledger().damaged as f64);
        warn!(
            "{damaged} of the journal are torn or damaged; what is intact is kept, and the rest is computed again"
        );
    }
    // The journal and the result exist together for a moment.
    let sizes = plan.units().iter().enumerate().map(|(at, unit)| {
        unit.output
            * if partial.ledger().is_done(at) {
                1.0
            } else {
                2.0
            }
    });
    let (needed, free) = (
        sizes.sum::<f64>(),
        rustix::fs::statvfs(partial.folder())
            .map(|disk| disk.f_bavail as f64 * disk.f_frsize as f64),
    );
    if let Some(free) = free.ok().filter(|&free| free < needed) {
        warn!(
            "the run needs about {} of disk space, and {} is free",
            readable::bytes(needed),
            readable::bytes(free)
        );
    }
    Ok(Some(Ready {
        sweep,
        plan: Arc::new(plan),
        partial,
        output,
    }))
}

fn preview(plan: &Plan) -> String {
    let cost = |units: &[Unit]| {
        let (seconds, output) = units.iter().fold((0.0, 0.0), |sum, unit| {
            (sum.0 + unit.seconds, sum.1 + unit.output)
        });
        let (longest, memory) = units.iter().fold((0.0, 0.0), |most, unit| {
            (unit.seconds.max(most.0), unit.memory.max(most.1))
        });
        format!(
            "{}, about {} ({}; the longest unit {}), memory up to {} a unit, output {}",
            readable::count(units.len(), "unit"),
            readable::core_hours(seconds),
            readable::duration(seconds),
            readable::duration(longest),
            readable::bytes(memory),
            readable::bytes(output)
        )
    };
    let mut text = String::new();
    for planned in &plan.studies {
        let cost = cost(&plan.units()[planned.units.clone()]);
        text += &format!(
            "{} ({}): {}\n  {cost}\n",
            planned.table.name,
            planned.kind.name(),
            planned.study.preview()
        );
    }
    format!(
        "{text}\nIn all: {}.\nTimes are estimates for one core, good to a factor of about five.",
        cost(plan.units())
    )
}
