//! `railkernel._kernel.onboard`.

mod mission;
mod monitor;
mod zones;

use pyo3::prelude::*;
use railkernel_core::zones::{Dimensions, GaugeBand, Parameters, SizeCategory};

type PyDimensions = (f64, f64, f64, f64, f64);

#[derive(FromPyObject)]
struct PyBand {
    bottom_m: f64,
    top_m: f64,
    inset_m: f64,
    mapped_only: bool,
}

#[derive(FromPyObject)]
struct PyCategory {
    along_m: (f64, f64),
    across_m: (f64, f64),
    height_m: (f64, f64),
    top_m: Option<f64>,
}

fn band(PyBand { bottom_m, top_m, inset_m, mapped_only }: PyBand) -> GaugeBand {
    GaugeBand { bottom_m, top_m, inset_m, mapped_only }
}

fn category(PyCategory { along_m, across_m, height_m, top_m }: PyCategory) -> SizeCategory {
    SizeCategory { along_m, across_m, height_m, top_m }
}

fn parameters(from: &Bound<'_, PyAny>) -> PyResult<Parameters> {
    let bands: Vec<PyBand> = from.getattr("gauge")?.extract()?;
    let categories: Vec<PyCategory> = from.getattr("size_categories")?.extract()?;
    Parameters::read(
        |name| from.getattr(name)?.extract(),
        bands.into_iter().map(band).collect(),
        categories.into_iter().map(category).collect(),
    )
}

fn dimensions(it: Dimensions) -> PyDimensions {
    (it.stopping_m, it.zone_1_m, it.zone_3_m, it.widening_m, it.zone_2_m)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<monitor::ObstacleMonitor>()?;
    module.add_class::<zones::Zones>()?;
    module.add_class::<mission::Automaton>()
}
