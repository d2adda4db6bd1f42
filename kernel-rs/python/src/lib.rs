//! `railkernel._kernel`: conversions between Python and the Rust crates, and nothing else.

mod batch;
mod criteria;
mod steering;

use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use railkernel_core::Error;

fn refusal(error: Error) -> PyErr {
    match error {
        Error::Missing { .. } => PyIndexError::new_err(error.to_string()),
        Error::Malformed(_) => PyValueError::new_err(error.to_string()),
    }
}

#[pymodule]
fn _kernel(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<criteria::Program>()?;
    module.add_class::<criteria::Pairs>()?;
    module.add_class::<steering::Railway>()?;
    module.add_function(wrap_pyfunction!(criteria::distinct, module)?)?;
    Ok(())
}
