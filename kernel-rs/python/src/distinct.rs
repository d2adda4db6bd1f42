//! Dictionary-encodes a column of Python objects.

use foldhash::{HashMap, HashMapExt};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PySet, PyString, PyTuple};

type Any<'py> = Bound<'py, PyAny>;

/// The distinct cells of a column, and for each cell, as four bytes, the position of its like.
///
/// Cells are alike if they are equal and of one type, since `True` equals 1 yet is no length.
#[pyfunction]
pub fn distinct<'py>(cells: &Bound<'py, PyList>) -> PyResult<(Vec<Any<'py>>, Vec<u8>)> {
    let (py, cells) = (cells.py(), cells.to_tuple());
    let cells: Vec<_> = cells.iter_borrowed().collect();
    let (mut values, mut ids) = (Vec::new(), Vec::with_capacity(cells.len() * 4));
    let (mut of_text, of_others) = (HashMap::<Option<&str>, u32>::new(), PyDict::new(py));
    for cell in &cells {
        let next = u32::try_from(values.len())?;
        let text = cell.cast_exact::<PyString>().ok().and_then(|_| cell.extract::<&str>().ok());
        let position = if text.is_some() || cell.is_none() {
            *of_text.entry(text).or_insert(next)
        } else {
            let key = key(cell)?;
            match of_others.get_item(&key)? {
                Some(known) => known.extract()?,
                None => of_others.set_item(key, next).map(|()| next)?,
            }
        };
        if position == next {
            values.push((**cell).clone());
        }
        ids.extend(position.to_ne_bytes());
    }
    Ok((values, ids))
}

fn key<'py>(cell: &Any<'py>) -> PyResult<Any<'py>> {
    if cell.is_instance_of::<PyList>() || cell.is_instance_of::<PySet>() {
        let members = cell.try_iter()?.collect::<PyResult<Vec<_>>>()?;
        (cell.get_type(), PyTuple::new(cell.py(), members)?).into_bound_py_any(cell.py())
    } else {
        (cell.get_type(), cell).into_bound_py_any(cell.py())
    }
}
