//! Trains or tracks as dictionary-encoded columns.

use super::Value;
use crate::error::{Error, require};

/// One attribute: its distinct values, and for each row which of them it has.
#[derive(Debug, Clone)]
pub struct Column {
    pub values: Vec<Value>,
    pub ids: Vec<u32>,
}

impl Column {
    /// A function of each row's value, computed once for each distinct value.
    pub(super) fn per_row<T: Copy + Default>(&self, of: impl Fn(&Value) -> T) -> Vec<T> {
        let results: Vec<T> = self.values.iter().map(of).collect();
        self.ids.iter().map(|&id| results.get(id as usize).copied().unwrap_or_default()).collect()
    }

    pub(super) fn value(&self, row: usize) -> &Value {
        let value = self.ids.get(row).and_then(|&id| self.values.get(id as usize));
        value.unwrap_or(&Value::Unknown)
    }
}

#[derive(Debug, Clone)]
pub struct Table {
    pub(super) rows: usize,
    pub(super) columns: Vec<Column>,
}

impl Table {
    pub fn new(rows: usize, columns: Vec<Column>) -> Result<Self, Error> {
        for Column { values, ids } in &columns {
            require(ids.len() == rows, "columns differ in length")?;
            require(
                ids.iter().all(|&id| (id as usize) < values.len()),
                "a row refers to a value that its column lacks",
            )?;
        }
        Ok(Self { rows, columns })
    }
}
