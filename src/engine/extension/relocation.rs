//! Giving a part's entries the place that the part has in a new sweep.
//!
//! A case's entries are in its own group, or in its row of the study's table. A study without cases
//! has its entries in the study's group, and becomes a case when one of its keys becomes a list.

use std::collections::{BTreeMap, HashMap};

use crate::schema::evolution::{CASE, DS, N, STATUS, attribute::SWEPT};
use crate::work::{Data, Entries, Entry, case_group};

/// The columns of a study's table in which a case has values of its own, each with how many.
pub struct RowLayout(pub BTreeMap<String, u64>);

impl RowLayout {
    pub fn of(layout: &Entries) -> Self {
        let mut lengths = HashMap::new();
        let mut widths = BTreeMap::new();
        let mut swept = "";
        for entry in &layout.0 {
            match entry {
                Entry::Define {
                    name, axes, len, ..
                } if axes == std::slice::from_ref(name) => {
                    lengths.insert(name, *len);
                }
                Entry::Define { name, axes, .. } if axes[0] == CASE.name => {
                    let others = axes[1..].iter().filter_map(|axis| lengths.get(axis));
                    widths.insert(name.clone(), others.product());
                }
                Entry::Attribute {
                    name,
                    value: Data::Texts(keys),
                } if name == SWEPT => swept = &keys[0],
                _ => {}
            }
        }
        // The table of a list of solutions has no status, and follows from the sweep alone.
        if !widths.contains_key(STATUS.name) {
            widths.clear();
        }
        // A swept key's column is the sweep's to fill, but a solver may settle the grid.
        for key in swept
            .split(' ')
            .filter(|key| ![N.name, DS.name].contains(key))
        {
            widths.remove(key);
        }
        Self(widths)
    }

    /// The flat offset of a case's first value in a column.
    pub fn start(&self, column: &str, case: usize) -> Option<u64> {
        Some(self.0.get(column)? * case as u64)
    }
}

/// The entry that turns to the group of `case`, or to the study's if there is none.
fn group_of(case: Option<usize>) -> Entry {
    Entry::Group(case.map(case_group).unwrap_or_default())
}

/// The same entries, starting in that group.
pub fn in_group(case: Option<usize>, mut entries: Entries) -> Entries {
    entries.0.insert(0, group_of(case));
    entries
}

/// Moves one piece from the case `from` to the case `to`, whose study has these `rows`.
pub fn relocate(
    mut piece: Entries,
    from: Option<usize>,
    to: Option<usize>,
    rows: &RowLayout,
) -> Entries {
    let Some(from) = from else {
        // A piece that was carried before names the study's group.
        piece.0.retain(|entry| !matches!(entry, Entry::Group(_)));
        return in_group(to, piece);
    };
    let mut moved = Entries::default();
    let mut is_in_the_table = true;
    for entry in piece.0 {
        match entry {
            Entry::Group(name) => {
                is_in_the_table = name.is_empty();
                moved.0.push(group_of(to.filter(|_| !is_in_the_table)));
            }
            Entry::Values { name, offset, data } if is_in_the_table => {
                let old_start = rows.start(&name, from);
                let new_start = to.and_then(|to| rows.start(&name, to));
                if let Some((old_start, new_start)) = old_start.zip(new_start) {
                    let offset = offset - old_start + new_start;
                    moved.0.push(Entry::Values { name, offset, data });
                }
            }
            entry => moved.0.push(entry),
        }
    }
    moved
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::work::Type;

    /// A piece of a case, with the second value of its row in a table three wide.
    fn piece(case: usize) -> Entries {
        let mut entries = in_group(Some(case), Entries::default());
        entries.values("k", 5, 1.0);
        entries.group("");
        entries.values("reach", 3 * case + 1, 2.0);
        entries.values("status", case, 7_i64);
        entries
    }

    #[test]
    fn a_case_takes_its_group_and_its_rows_along() {
        let mut layout = Entries::default();
        layout.scale("case", "", Type::Integer, 20);
        layout.scale("level", "", Type::Float, 3);
        layout.dataset("reach", "", Type::Float, &["case", "level"]);
        layout.dataset("status", "", Type::Integer, &["case"]);
        let rows = RowLayout::of(&layout);
        assert_eq!(relocate(piece(9), Some(9), Some(2), &rows), piece(2));
    }
}
