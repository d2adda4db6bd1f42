//! `railkernel._kernel.onboard`.

mod lookout;
mod mission;
mod zones;

use pyo3::prelude::*;
use railkernel_core::zones::{Dimensions, Parameters};

type PyDimensions = (f64, f64, f64, f64, f64);

fn parameters(from: &Bound<'_, PyAny>) -> PyResult<Parameters> {
    Parameters::read(|name| from.getattr(name)?.extract())
}

fn dimensions(it: Dimensions) -> PyDimensions {
    (it.stopping_m, it.zone_1_m, it.zone_3_m, it.widening_m, it.zone_2_m)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<lookout::Lookout>()?;
    module.add_class::<zones::Zones>()?;
    module.add_function(wrap_pyfunction!(mission::advance, module)?)
}
