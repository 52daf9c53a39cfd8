//! The pilot runs of one study, which cases that are alike share.

use std::collections::HashMap;
use std::sync::Arc;

use super::curve::PatchCurve;
use crate::flow::patch::Pilot;

/// Every rank reads the sweep, so pilots must stay cheap. Later cases borrow an earlier one.
const MOST_PILOTS: usize = 48;

/// A curve by its address, Λ by its bits, and whether ωt rises.
type Likeness = (usize, u64, bool);

#[derive(Default)]
pub struct Pilots {
    /// Each with the |ωt| that it was asked to reach.
    known: HashMap<Likeness, (f64, Arc<Pilot>)>,
    count: usize,
    last: Option<Arc<Pilot>>,
}

impl Pilots {
    /// A pilot for a run of `curve` to ωt = `end`.
    pub fn get(&mut self, curve: &Arc<PatchCurve>, screening: f64, end: f64) -> Arc<Pilot> {
        let likeness = (Arc::as_ptr(curve).addr(), screening.to_bits(), end > 0.0);
        let is_spent = self.count >= MOST_PILOTS;
        match (self.known.get(&likeness), &self.last) {
            (Some((reach, pilot)), _) if is_spent || *reach >= end.abs() => return pilot.clone(),
            (None, Some(last)) if is_spent => return last.clone(),
            _ => {}
        }
        // Twice as far serves the next cases of a rising `t_end` too.
        let reach = 2.0 * end;
        let pilot = Arc::new(Pilot::run(&curve.edge, screening, reach));
        self.known.insert(likeness, (reach.abs(), pilot.clone()));
        self.count += 1;
        self.last = Some(pilot.clone());
        pilot
    }
}
