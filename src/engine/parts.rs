//! A plan as a list of parts: the smallest things that are kept, computed or dropped as a whole.

use std::ops::Range;

use crate::schema::Kind;
use crate::study::Plan;
use crate::work::case_group;

/// One case, or the whole of a study that has no cases.
#[derive(Clone)]
pub struct Part {
    /// Its study's place in the plan.
    pub study: usize,
    pub case: Option<usize>,
    /// Within the plan's.
    pub units: Range<usize>,
    /// Parts with equal identities have equal numbers, in whichever study they stand.
    pub identity: String,
}

/// The 128-bit FNV-1a hash of Fowler, Noll and Vo, in hexadecimal. Unlike the standard library's
/// hash, it is the same in every version.
fn digest(kind: Kind, identity: &str) -> String {
    const OFFSET_BASIS: u128 = 0x6c62272e_07bb0142_62b82175_6295c58d;
    const PRIME: u128 = (1 << 88) + 0x13b;
    let mut hash = OFFSET_BASIS;
    for byte in format!("{}\n{identity}", kind.name()).bytes() {
        hash = (hash ^ u128::from(byte)).wrapping_mul(PRIME);
    }
    format!("{hash:032x}")
}

/// In the order of their units.
pub fn parts(plan: &Plan) -> Vec<Part> {
    let mut parts = Vec::new();
    for (study, planned) in plan.studies.iter().enumerate() {
        let cases = planned.study.cases();
        if cases.is_empty() {
            parts.push(Part {
                study,
                case: None,
                units: planned.units.clone(),
                identity: digest(planned.kind, &planned.identity()),
            });
        }
        let first = planned.units.start;
        parts.extend(cases.iter().enumerate().map(|(case, span)| Part {
            study,
            case: Some(case),
            units: first + span.units.start..first + span.units.end,
            identity: digest(planned.kind, &span.identity),
        }));
    }
    parts
}

/// A checksum of where each part's units end. A journal means nothing under another split.
pub fn split(parts: &[Part]) -> u32 {
    let mut checksum = crc32fast::Hasher::new();
    for part in parts {
        checksum.update(&(part.units.end as u64).to_le_bytes());
    }
    checksum.finalize()
}

/// The path of a part's group in a result.
pub fn group_path(study: &str, case: Option<usize>) -> String {
    match case {
        Some(case) => format!("{study}/{}", case_group(case)),
        None => study.into(),
    }
}
