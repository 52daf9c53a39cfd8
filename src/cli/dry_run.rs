//! The text of `cornerflow run --dry-run`.

use std::collections::BTreeSet;

use super::advice;
use super::printing::{say, warn_of};
use crate::command_error::Result;
use crate::engine::{Extension, Forecast, Machine, PlannedSweep, Preview, Request, Reuse};
use crate::numeric::Ranked;
use crate::readable;
use crate::schema::evolution::attribute;
use crate::study::{CaseDetails, OpenStudy};
use crate::work::{Data, Part, Plan};

/// A study's table has about this many rows. Of a longer one, the second number are its costliest.
const MOST_SHOWN: usize = 40;
const COSTLIEST_SHOWN: usize = 10;

pub fn show(preview: &Preview, machine: Machine, request: &Request) -> Result<()> {
    if request.extend {
        preview.action.as_ref().map_err(Clone::clone)?;
    }
    let PlannedSweep { studies, plan } = &preview.planned;
    let mut lines = Vec::new();
    for (open, study) in studies.all.iter().zip(&plan.studies) {
        let parts = plan.parts_of(study);
        let holds = of_study(open, plan, parts)?;
        lines.push(format!("{} ({}): {holds}", study.name, study.kind));
        if let Some(Data::Texts(warnings)) = study.layout.value_of(attribute::WARNING) {
            let warnings = warnings[0].lines().take(MOST_SHOWN);
            lines.extend(warnings.map(|line| format!("  warning: {line}")));
        }
        lines.push(format!("  {}", cost(plan, parts)));
    }
    lines.push(format!("\nIn all: {}.", cost(plan, &plan.parts)));
    if let Some(extension) = &preview.extension {
        lines.push(of_extension(extension, preview, request));
    } else if preview.is_wanted.contains(&false) {
        lines.push(format!("Still to run: {}.", work(&preview.forecast())));
    }
    lines.extend(advice::lines(
        preview,
        Some(machine),
        request.checkpoint_every,
    ));
    lines.push("Times are estimates, good to a factor of about five.".into());
    say(lines.join("\n"))?;

    // The run itself may be meant for a larger machine, so these only warn.
    warn_of(preview.check_memory(machine.memory_per_node).err());
    warn_of(preview.check_disk(&request.output).err());
    warn_of(advice::idleness(&preview.forecast(), machine));
    Ok(())
}

fn work(forecast: &Forecast) -> String {
    format!(
        "{}, about {} ({}; the longest unit {}), memory up to {} a unit",
        readable::count(forecast.units.len(), "unit"),
        readable::core_hours(forecast.seconds),
        readable::duration(forecast.seconds),
        readable::duration(forecast.longest),
        readable::bytes(forecast.memory(1)),
    )
}

fn cost(plan: &Plan, parts: &[Part]) -> String {
    let forecast = Forecast::of(plan, parts, |_| true);
    let output = readable::bytes(forecast.result);
    format!("{}, output {output}", work(&forecast))
}

/// The first cases, the costliest, and the one that needs the most memory.
fn shown(plan: &Plan, parts: &[Part]) -> BTreeSet<usize> {
    let cases = 0..parts.len();
    if parts.len() <= MOST_SHOWN {
        return cases.collect();
    }
    let seconds = |case: &usize| advice::seconds_of(plan, &parts[*case]);
    let memory = |case: &usize| plan.units_of(&parts[*case])[0].memory;
    let costliest = cases.rising_by(|case| -seconds(case));
    let largest = costliest.clone().rev().greatest_by(memory);
    let chosen = costliest.take(COSTLIEST_SHOWN).chain(largest);
    chosen.chain(0..MOST_SHOWN - COSTLIEST_SHOWN).collect()
}

/// One case's row, with the title of each cell.
fn row<'a>(
    open: &'a OpenStudy,
    plan: &Plan,
    part: &Part,
    details: &CaseDetails,
) -> Vec<(&'a str, String)> {
    let case = part.case.unwrap_or(0);
    let mut cells = vec![("case", case.to_string())];
    for key in &open.study.product().keys {
        if details.cells.iter().all(|(title, _)| *title != key.name) {
            cells.push((&key.name, key.value_in(case).to_string()));
        }
    }
    cells.extend(details.cells.iter().cloned());
    let forecast = Forecast::of(plan, std::slice::from_ref(part), |_| true);
    cells.push(("memory", readable::bytes(forecast.memory(1))));
    cells.push(("output", readable::bytes(forecast.result)));
    cells.push(("time", readable::duration(forecast.seconds)));
    cells.extend(details.solver.map(|solver| ("runs by", solver.into())));
    cells
}

/// What the study holds, in one line, and then any table of its cases.
fn of_study(open: &OpenStudy, plan: &Plan, parts: &[Part]) -> Result<String> {
    if parts[0].case.is_none() {
        return Ok(open.study.details(0)?.cells.remove(0).1);
    }
    let mut rows = Vec::new();
    let mut notes = Vec::new();
    let mut described = Vec::new();
    let mut next = 0;
    for case in shown(plan, parts) {
        let details = open.study.details(case)?;
        let (titles, cells): (Vec<&str>, _) =
            row(open, plan, &parts[case], &details).into_iter().unzip();
        if case == 0 {
            rows.push(titles.into_iter().map(String::from).collect());
        } else if case > next {
            rows.push(vec!["…".into()]);
        }
        rows.push(cells);
        next = case + 1;
        // A curve that several cases share is described once.
        if !described.contains(&details.curve_notes) {
            notes.extend(details.curve_notes.iter().cloned());
            described.push(details.curve_notes);
        }
        let of_this_case = |note| format!("case {case}: {note}");
        notes.extend(details.solver_note.map(of_this_case));
    }
    if next < parts.len() {
        rows.push(vec!["…".into()]);
    }
    let mut lines = vec![
        readable::count(parts.len(), "case"),
        readable::table(&rows, "  "),
    ];
    lines.extend(notes.iter().map(|note| format!("  {note}")));
    Ok(lines.join("\n"))
}

fn of_extension(extension: &Extension, preview: &Preview, request: &Request) -> String {
    let plan = &preview.planned.plan;
    let mut text = format!("\nExtending {}:\n", request.output.display());
    for study in &plan.studies {
        let reuses = extension.reuses[study.parts.clone()].iter().copied();
        for (reuse, parts) in readable::grouped(reuses.zip(plan.parts_of(study))) {
            let cases: Vec<usize> = parts.iter().filter_map(|part| part.case).collect();
            let cases = match cases.is_empty() {
                true => "the whole study".into(),
                false => format!(
                    "{} ({})",
                    readable::count(cases.len(), "case"),
                    readable::runs(&cases)
                ),
            };
            let what = match reuse {
                Reuse::Kept => format!("kept: {cases}"),
                Reuse::Continued => format!("continued: {cases}"),
                Reuse::Computed => format!("computed: {cases}"),
                Reuse::Recomputed(reason) => format!("computed again: {cases}, as {reason}"),
            };
            text += &format!("  {}, {what}\n", study.name);
        }
    }
    let dropped = extension.dropped_in_brief();
    text += &match (extension.dropped.is_empty(), request.overwrite) {
        (true, _) => "  dropped: nothing\n".into(),
        (false, true) => format!("  dropped: {dropped}\n"),
        (false, false) => format!("  dropped: {dropped}, which needs --overwrite as well\n"),
    };
    let to_compute = preview.forecast();
    match to_compute.units.is_empty() {
        true => text + "There is nothing to compute.",
        false => text + &format!("To compute or continue: {}.", work(&to_compute)),
    }
}
