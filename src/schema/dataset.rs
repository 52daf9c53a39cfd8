//! A dataset's declaration, and how it enters a result.

use crate::work::{Data, Entries, Type};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dataset {
    pub name: &'static str,
    pub long_name: &'static str,
    pub of_type: Type,
}

impl Dataset {
    const fn new(name: &'static str, long_name: &'static str, of_type: Type) -> Self {
        Self {
            name,
            long_name,
            of_type,
        }
    }

    pub const fn floats(name: &'static str, long_name: &'static str) -> Self {
        Self::new(name, long_name, Type::Float)
    }

    pub const fn integers(name: &'static str, long_name: &'static str) -> Self {
        Self::new(name, long_name, Type::Integer)
    }

    pub const fn flags(name: &'static str, long_name: &'static str) -> Self {
        Self::new(name, long_name, Type::Flag)
    }

    /// Defines it along `axes`. Its values come later.
    pub fn define(self, entries: &mut Entries, axes: &[Self]) {
        let axes: Vec<&str> = axes.iter().map(|axis| axis.name).collect();
        entries.dataset(self.name, self.long_name, self.of_type, &axes);
    }

    /// Defines it as an axis of `len` values, which come later.
    pub fn define_axis(self, entries: &mut Entries, len: usize) {
        entries.scale(self.name, self.long_name, self.of_type, len);
    }

    /// Defines it as an axis that is as long as the values that its case comes to give it.
    pub fn define_growing_axis(self, entries: &mut Entries) {
        self.define_axis(entries, 0);
    }

    /// Defines it along `axis`, which may be itself, and gives all of its values.
    pub fn write(self, entries: &mut Entries, axis: Self, data: impl Into<Data>) {
        entries.column(self.name, self.long_name, axis.name, data);
    }

    /// Defines it as an axis that numbers so many things from 0.
    pub fn write_numbers(self, entries: &mut Entries, count: usize) {
        self.write(entries, self, Data::Integers((0..count as i64).collect()));
    }

    /// Gives the first values of one row.
    pub fn write_row(self, entries: &mut Entries, row: usize, data: impl Into<Data>) {
        entries.row(self.name, row, data);
    }

    /// Gives values in row-major order, from a flat `offset`.
    pub fn write_at(self, entries: &mut Entries, offset: usize, data: impl Into<Data>) {
        entries.values(self.name, offset, data);
    }
}
