//! Trains, slopes, calls and speed limits, as `steering/routing/running_time.py` gives them.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railkernel_engines::running_time::{self as engine, Call, Forces, Limit, Run};

type PyForces = (Vec<(f64, f64)>, f64, f64, (f64, f64, f64));
type PyCall<'py> = (i64, bool, Option<f64>, Option<f64>, f64, Bound<'py, Train>, (f64, f64));
/// For each route: its entry, the range in which it is driven, and its slopes.
pub type PySlopes<'py> = Vec<(i64, i64, i64, Bound<'py, Slopes>)>;
type Stays = Vec<(f64, f64)>;
type PyTiming = (
    Vec<i64>,
    Vec<f64>,
    Vec<f64>,
    Vec<f64>,
    Stays,
    Stays,
    Vec<(usize, f64, f64)>,
    Option<i64>,
    Vec<(f64, f64, f64)>,
);

/// What a train can do, converted once for all its runs.
#[pyclass(frozen, module = "railkernel._kernel")]
pub struct Train(pub engine::Train);

#[pymethods]
impl Train {
    #[new]
    fn new(
        top_kmh: f64,
        acceleration_m_s2: f64,
        braking_m_s2: f64,
        forces: Option<PyForces>,
    ) -> Self {
        let forces = forces.map(|(effort, mass_kg, rotating_mass_factor, resistance)| Forces {
            effort,
            mass_kg,
            rotating_mass_factor,
            resistance,
        });
        Self(engine::Train { top_kmh, acceleration_m_s2, braking_m_s2, forces })
    }
}

/// The slopes along one route, converted once for all runs over it.
#[pyclass(frozen, module = "railkernel._kernel")]
pub struct Slopes(pub Vec<(i64, f64)>);

#[pymethods]
impl Slopes {
    #[new]
    fn new(changes: Vec<(i64, f64)>) -> Self {
        Self(changes)
    }
}

fn call<'a>(given: &'a PyCall<'_>) -> Call<'a> {
    let &(position_mm, halts, arrival_s, departure_s, dwell_s, ref train, margin) = given;
    let (train, (margin_share, margin_s_per_m)) = (&train.get().0, margin);
    Call {
        position_mm,
        halts,
        arrival_s,
        departure_s,
        dwell_s,
        train,
        margin_share,
        margin_s_per_m,
    }
}

pub fn placed_slopes(routes: &PySlopes<'_>) -> Vec<(i64, f64)> {
    let slopes = routes.iter().flat_map(|(entry_mm, since_mm, until_mm, route)| {
        let placed =
            |&(at_mm, per_mille): &(i64, f64)| ((*entry_mm + at_mm).max(*since_mm), per_mille);
        route.get().0.iter().map(placed).take_while(|slope| slope.0 < *until_mm)
    });
    slopes.collect()
}

/// For some marks, the steady speed whose approach takes as long as the train's, or longer.
#[pyfunction]
pub fn approach_speeds_mm_s(
    marks_mm: Vec<i64>,
    speeds_kmh: Vec<f64>,
    peaks_kmh: Vec<f64>,
    slopes: PySlopes<'_>,
    length_mm: i64,
    braking_mm_s2: f64,
    signals: Vec<usize>,
) -> PyResult<Vec<i64>> {
    let count = marks_mm.len();
    if speeds_kmh.len() != count
        || peaks_kmh.len() + 1 < count
        || signals.iter().any(|&it| it >= count)
    {
        return Err(PyValueError::new_err("each signal needs a mark, with a speed and a peak"));
    }
    let (run, slopes) = ((&marks_mm[..], &speeds_kmh[..], &peaks_kmh[..]), placed_slopes(&slopes));
    let approaches = engine::Approaches::new(run, &slopes, length_mm, braking_mm_s2);
    Ok(signals.into_iter().map(|it| approaches.speed_mm_s(it)).collect())
}

#[pyfunction]
pub fn time_run(
    calls: Vec<PyCall<'_>>,
    limits: Vec<(i64, i64, f64)>,
    slopes: PySlopes<'_>,
    holds: Vec<(i64, f64)>,
    marks_mm: Vec<i64>,
    initial_kmh: Option<f64>,
    is_traced: bool,
) -> PyResult<PyTiming> {
    let limit = |(from_mm, to_mm, speed_kmh)| Limit { from_mm, to_mm, speed_kmh };
    let run = Run {
        calls: calls.iter().map(call).collect(),
        limits: limits.into_iter().map(limit).collect(),
        slopes: placed_slopes(&slopes),
        holds,
        wanted_mm: marks_mm,
        initial_kmh,
    };
    let mut trace = vec![];
    let timing = engine::time_run(&run, |metres, time_s, speed_kmh| {
        if is_traced {
            trace.push((metres, time_s, speed_kmh));
        }
    })
    .ok_or_else(|| PyValueError::new_err("calls and holds must be in order, the first timed"))?;
    Ok((
        timing.marks_mm,
        timing.leaving_s,
        timing.speeds_kmh,
        timing.peaks_kmh,
        timing.stops_s,
        timing.holds_s,
        timing.too_soon,
        timing.stall_mm,
        trace,
    ))
}
