//! `railkernel._kernel.railway`: from what users state to compiled railways, drafts and reasons.

mod compiled;
mod drafts;
mod explained;
mod ground;
mod language;
mod sources;

use pyo3::prelude::*;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<sources::Network>()?;
    module.add_class::<sources::Timetable>()?;
    module.add_class::<ground::Ground>()?;
    module.add_class::<compiled::Runs>()?;
    module.add_class::<compiled::Compiled>()?;
    module.add_class::<drafts::Drafts>()?;
    module.add_class::<drafts::Plans>()?;
    module.add_class::<explained::Assessments>()?;
    module.add_function(wrap_pyfunction!(drafts::plan_xml, module)?)
}
