//! `railkernel._kernel`: conversions between Python and the Rust crates, and nothing else.

mod batch;
mod bookings;
mod criteria;
mod dispatch;
mod distinct;
mod onboard;
mod petri;
mod railway;
mod running_time;
mod steering;

use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use railkernel_core::Error;

/// A national railway is millions of small allocations. The system's allocator pads each, and
/// keeps what is freed from Python, which then needs as much again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn refusal(error: Error) -> PyErr {
    match error {
        Error::Missing { .. } => PyIndexError::new_err(error.to_string()),
        Error::Malformed(_) => PyValueError::new_err(error.to_string()),
    }
}

#[pymodule]
fn _kernel(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<bookings::Bookings>()?;
    module.add_class::<criteria::Program>()?;
    module.add_class::<criteria::Pairs>()?;
    module.add_class::<steering::Railway>()?;
    module.add_class::<running_time::Slopes>()?;
    module.add_class::<running_time::Train>()?;
    module.add_function(wrap_pyfunction!(distinct::distinct, module)?)?;
    module.add_function(wrap_pyfunction!(steering::read_plain, module)?)?;
    module.add_function(wrap_pyfunction!(running_time::approach_speeds_mm_s, module)?)?;
    module.add_function(wrap_pyfunction!(running_time::time_run, module)?)?;
    add_part(module, "dispatch", dispatch::register)?;
    add_part(module, "onboard", onboard::register)?;
    add_part(module, "railway", railway::register)?;
    add_part(module, "petri", petri::register)
}

/// A submodule can be imported by its dotted name only if `sys.modules` lists it.
fn add_part(
    kernel: &Bound<'_, PyModule>,
    name: &str,
    register: fn(&Bound<'_, PyModule>) -> PyResult<()>,
) -> PyResult<()> {
    let (py, dotted) = (kernel.py(), format!("railkernel._kernel.{name}"));
    let part = PyModule::new(py, &dotted)?;
    register(&part)?;
    kernel.setattr(name, &part)?;
    py.import("sys")?.getattr("modules")?.set_item(dotted, part)
}
