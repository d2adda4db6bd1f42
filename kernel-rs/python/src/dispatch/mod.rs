//! `railkernel._kernel.dispatch`.

mod occupation;
mod operations;
mod problem;

use pyo3::prelude::*;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<problem::Problem>()?;
    module.add_function(wrap_pyfunction!(operations::is_usual, module)?)?;
    module.add_function(wrap_pyfunction!(occupation::blocking_times, module)?)?;
    module.add_function(wrap_pyfunction!(occupation::listed_conflicts, module)?)?;
    module.add_function(wrap_pyfunction!(occupation::conflicts, module)?)
}
