//! Formats 1 and 2 stored no plan, so their units are known by planning their sweep again.
//!
//! A list of points was split as it is today. In format 1 every case was one unit. In format 2 a
//! scattered case had a unit for each stage, and one more for its fall-back to steps.

use std::path::Path;

use crate::command_error::{CommandError, Result};
use crate::store::Manifest;
use crate::study::Studies;
use crate::work::{Part, PartPlan, Plan};

/// Format 2's checksum of where each part's units end.
fn split(plan: &Plan) -> u32 {
    let mut checksum = crc32fast::Hasher::new();
    for part in &plan.parts {
        checksum.update(&(part.units.end as u64).to_le_bytes());
    }
    checksum.finalize()
}

fn in_stages(studies: &Studies, plan: &Plan, part: &Part) -> Result<PartPlan> {
    let mut units = plan.units_of(part).to_vec();
    let study = &studies.all[part.study].study;
    if let Some(stages) = study.details(part.case.unwrap_or(0))?.stages {
        units[0].seconds /= stages as f64;
        units = vec![units[0]; stages];
    }
    Ok(PartPlan {
        case: part.case,
        identity: part.identity.clone(),
        chunks: part.chunks,
        units,
    })
}

/// Today's `plan` of the `studies`, with the units that the run of this manifest has.
pub fn numbered_as(
    manifest: &Manifest,
    studies: &Studies,
    plan: &Plan,
    output: &Path,
) -> Result<Plan> {
    if (manifest.format_version, manifest.began_in_format) != (2, 2) {
        return Ok(plan.clone());
    }
    let mut numbered = Plan::default();
    for study in &plan.studies {
        let parts = plan.parts_of(study).iter();
        let parts = parts.map(|part| in_stages(studies, plan, part));
        numbered.add_study(
            &study.name,
            &study.kind,
            study.layout.clone(),
            parts.collect::<Result<_>>()?,
        );
    }
    if manifest
        .split
        .is_some_and(|stored| stored != split(&numbered))
    {
        let message = "its unfinished run was split into other units by another version of \
                       cornerflow; finish it with that one, or run it anew with --overwrite";
        return Err(CommandError::at(output.display(), message));
    }
    Ok(numbered)
}
