//! Calls and speed limits, in the tuples of `steering/routing/running_time.py`.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railkernel_engines::running_time::{self as engine, Call, Limit};

type PyCall = (i64, bool, Option<f64>, Option<f64>, f64, f64, f64, f64);
type PyTiming = (Vec<i64>, Vec<f64>, Vec<f64>, Vec<(f64, f64)>, Vec<(usize, f64, f64)>);

fn call(it: PyCall) -> Call {
    let (position_mm, halts, arrival_s, departure_s, dwell_s, top_kmh, up, down) = it;
    let (acceleration_m_s2, braking_m_s2) = (up, down);
    Call {
        position_mm,
        halts,
        arrival_s,
        departure_s,
        dwell_s,
        top_kmh,
        acceleration_m_s2,
        braking_m_s2,
    }
}

#[pyfunction]
pub fn time_run(
    calls: Vec<PyCall>,
    limits: Vec<(i64, i64, f64)>,
    marks_mm: Vec<i64>,
    stretch: f64,
) -> PyResult<PyTiming> {
    let calls: Vec<Call> = calls.into_iter().map(call).collect();
    let limit = |(from_mm, to_mm, speed_kmh)| Limit { from_mm, to_mm, speed_kmh };
    let limits: Vec<Limit> = limits.into_iter().map(limit).collect();
    let it = engine::time_run(&calls, &limits, &marks_mm, stretch)
        .ok_or_else(|| PyValueError::new_err("calls must be in order, and the first timed"))?;
    Ok((it.marks_mm, it.leaving_s, it.peaks_kmh, it.stops_s, it.too_soon))
}
