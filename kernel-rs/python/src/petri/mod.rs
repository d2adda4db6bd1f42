//! `railkernel._kernel.petri`, in the forms that `dependability/petri/compiled.py` writes.

mod chains;
mod net;
mod sampler;
mod space;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use railkernel_core::petri::Halt;
use railkernel_engines::petri::{Poll, Stop};

pyo3::create_exception!(
    railkernel._kernel.petri,
    Stopped,
    PyException,
    "Its arguments are the cause, a place or transition, and a sequence of transitions."
);

fn stopped(stop: Stop) -> PyErr {
    let (cause, subject, pump) = match stop {
        Stop::Halted(Halt::Overflow(place)) => ("overflow", place, Vec::new()),
        Stop::Halted(Halt::NotEnabled(transition)) => ("not-enabled", transition, Vec::new()),
        Stop::Halted(Halt::Clocks(transition)) => ("clocks", transition, Vec::new()),
        Stop::Halted(Halt::OutOfRange(transition)) => ("out-of-range", transition, Vec::new()),
        Stop::Unbounded { place, pump } => ("unbounded", place, pump),
        Stop::Timeless(transition) => ("timeless", transition, Vec::new()),
        Stop::Interrupted => ("interrupted", 0, Vec::new()),
    };
    Stopped::new_err((cause, subject, pump))
}

/// Works without the GIL. Ctrl-C ends the work, and so does an exception from `progress`.
fn detached<R: Send>(
    py: Python<'_>,
    progress: Option<&Py<PyAny>>,
    work: impl FnOnce(Poll) -> Result<R, Stop> + Send,
) -> PyResult<R> {
    let mut raised = None;
    let result = py.detach(|| {
        work(&mut |done| {
            let asked = Python::attach(|py| {
                py.check_signals()?;
                progress.map(|progress| progress.call1(py, (done,)).map(drop)).transpose()
            });
            raised = asked.err();
            raised.as_ref().map_or(Ok(()), |_| Err(Stop::Interrupted))
        })
    });
    result.map_err(|stop| raised.unwrap_or_else(|| stopped(stop)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("Stopped", module.py().get_type::<Stopped>())?;
    module.add_class::<net::Net>()?;
    module.add_class::<sampler::Sampler>()?;
    module.add_class::<space::Space>()?;
    module.add_function(wrap_pyfunction!(chains::bracket, module)?)?;
    module.add_function(wrap_pyfunction!(chains::bypass, module)?)?;
    module.add_function(wrap_pyfunction!(chains::stationary, module)?)
}
