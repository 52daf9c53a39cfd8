//! What `run --dry-run` and `submit` say of a job before it starts.

use std::time::Duration;

use crate::engine::{Bottleneck, Forecast, Machine, PlannedSweep, Preview};
use crate::numeric::Ranked;
use crate::readable::{self, bytes, count, duration};
use crate::schema::Kind;
use crate::study::OpenStudy;
use crate::work::{Part, Plan};

/// This many of the costliest cases are named.
const COSTLIEST: usize = 3;

/// Another setting is named if it takes this many times less time or disk, in a study that takes
/// at least these seconds or bytes.
const FAR_CHEAPER: f64 = 5.0;
const COSTLY_SECONDS: f64 = 60.0;
const COSTLY_BYTES: f64 = 1e9;

/// A smoothing is named already in a study of these seconds.
const NOTICEABLE_SECONDS: f64 = 1.0;

/// A job mostly idles if its cores work for less than this share of its time. That is worth a
/// warning once it wastes these core-seconds.
const MOSTLY_IDLE: f64 = 0.5;
const WASTE: f64 = 600.0;

pub fn seconds_of(plan: &Plan, part: &Part) -> f64 {
    plan.units_of(part).iter().map(|unit| unit.seconds).sum()
}

/// A table of the costliest cases that are still to run.
fn costliest(preview: &Preview) -> String {
    let PlannedSweep { studies, plan } = &preview.planned;
    let is_wanted = |part: &&Part| preview.is_wanted[part.units.clone()].contains(&true);
    let parts = plan.parts.iter().filter(is_wanted);
    let parts = parts.rising_by(|part| -seconds_of(plan, part));
    let row = |part: &Part| {
        let product = studies.all[part.study].study.product();
        let settings = product.settings_in(part.case.unwrap_or(0));
        vec![plan.path(part), duration(seconds_of(plan, part)), settings]
    };
    readable::table(&Vec::from_iter(parts.take(COSTLIEST).map(row)), "  ")
}

/// A line for each setting that makes a costly study far cheaper.
fn cheaper(planned: &PlannedSweep) -> Vec<String> {
    let PlannedSweep { studies, plan } = planned;
    let mut lines = Vec::new();
    for (number, study) in plan.studies.iter().enumerate() {
        let now = Forecast::of(plan, plan.parts_of(study), |_| true);
        let is_costly = now.seconds >= COSTLY_SECONDS || now.result >= COSTLY_BYTES;
        if !is_costly && now.seconds < NOTICEABLE_SECONDS {
            continue;
        }
        let mut named = None;
        for (setting, other) in studies.alternatives(number, is_costly) {
            let then = Forecast::of(&other, &other.parts, |_| true);
            let is_quicker = now.seconds >= NOTICEABLE_SECONDS.max(FAR_CHEAPER * then.seconds);
            let is_smaller = now.result >= COSTLY_BYTES.max(FAR_CHEAPER * then.result);
            if (is_quicker || is_smaller) && named.replace(setting.key) != Some(setting.key) {
                lines.push(format!(
                    "With `{} = {}`, {}, {} would take {} and store {}.",
                    setting.key,
                    setting.value,
                    setting.price,
                    study.name,
                    readable::core_hours(then.seconds),
                    bytes(then.result)
                ));
            }
        }
    }
    lines
}

fn usable_cores(planned: &PlannedSweep, forecast: &Forecast) -> String {
    let (cores, bottleneck) = forecast.usable_cores();
    let has_fields = |study: &OpenStudy| study.kind == Kind::Evolve && !study.table.has("window");
    let writing = duration(forecast.writing);
    let reason = match bottleneck {
        Bottleneck::LongestUnit => format!("its longest unit takes {}", duration(forecast.longest)),
        Bottleneck::Writer if planned.studies.all.iter().any(has_fields) => {
            format!("one process writes its result, in {writing}; a `window` would store less")
        }
        Bottleneck::Writer => format!("one process writes its result, in {writing}"),
    };
    format!("It can use about {}, as {reason}.", count(cores, "core"))
}

/// What the work that is still to run will take. Without a `machine`, it gets the cores that it can use.
pub fn lines(
    preview: &Preview,
    machine: Option<Machine>,
    checkpoint_every: Duration,
) -> Vec<String> {
    let forecast = preview.forecast();
    if forecast.units.is_empty() {
        return Vec::new();
    }
    let machine = machine.unwrap_or(Machine {
        nodes: 1,
        cores_per_node: forecast.usable_cores().0,
        memory_per_node: f64::INFINITY,
    });
    let cores = match machine.nodes {
        1 => count(machine.cores(), "core"),
        nodes => format!("{nodes} nodes of {}", count(machine.cores_per_node, "core")),
    };
    let memory = forecast.memory(machine.cores_per_node);
    let mut lines = vec![
        usable_cores(&preview.planned, &forecast),
        format!(
            "On {cores}: about {} by the clock, memory {} on a node, disk {}.",
            duration(forecast.clock(machine)),
            bytes(memory.min(machine.memory_per_node).max(forecast.memory(1))),
            bytes(forecast.disk(machine.cores(), checkpoint_every))
        ),
        "The costliest:".into(),
    ];
    lines.extend(costliest(preview).lines().map(String::from));
    lines.extend(cheaper(&preview.planned));
    lines
}

/// Says so if most of the machine's cores would wait.
pub fn idleness(forecast: &Forecast, machine: Machine) -> Option<String> {
    let held = forecast.clock(machine) * machine.cores() as f64;
    let share = forecast.seconds / held;
    let is_short_of_memory =
        forecast.memory_bound(machine) > forecast.longest.max(forecast.writing);
    let remedy = match is_short_of_memory {
        true => "its cases do not fit in a node's memory together, so ask for fewer cores on each"
            .into(),
        false => format!(
            "it can use about {}, so ask for fewer",
            count(forecast.usable_cores().0, "core")
        ),
    };
    (share < MOSTLY_IDLE && held - forecast.seconds > WASTE).then(|| {
        format!(
            "the {} would be idle for {:.0}% of the time; {remedy}",
            count(machine.cores(), "core"),
            (100.0 * (1.0 - share)).floor()
        )
    })
}
