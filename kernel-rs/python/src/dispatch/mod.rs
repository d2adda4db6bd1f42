//! `railkernel._kernel.dispatch`.

mod day;
mod occupation;
mod operations;
mod problem;
mod trips;

use pyo3::prelude::*;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<day::Realisation>()?;
    module.add_class::<day::Schedule>()?;
    module.add_class::<day::Translation>()?;
    module.add_class::<problem::Problem>()?;
    module.add_class::<trips::Graph>()?;
    module.add_class::<trips::Leg>()?;
    module.add_class::<trips::Profile>()?;
    module.add_class::<trips::Rules>()?;
    module.add_class::<trips::Trip>()?;
    module.add_function(wrap_pyfunction!(day::translate, module)?)?;
    module.add_function(wrap_pyfunction!(operations::is_usual, module)?)?;
    module.add_function(wrap_pyfunction!(occupation::blocking_times, module)?)?;
    module.add_function(wrap_pyfunction!(occupation::listed_conflicts, module)?)?;
    module.add_function(wrap_pyfunction!(occupation::conflicts, module)?)
}
