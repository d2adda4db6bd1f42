//! `railkernel._kernel.dispatch`.

mod occupation;
mod problem;

use pyo3::prelude::*;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<problem::Problem>()?;
    module.add_function(wrap_pyfunction!(occupation::blocking_times, module)?)?;
    module.add_function(wrap_pyfunction!(occupation::conflicts, module)?)
}

/// 0 means one for each core.
fn thread_count(threads: usize) -> usize {
    if threads > 0 { threads } else { std::thread::available_parallelism().map_or(1, usize::from) }
}
