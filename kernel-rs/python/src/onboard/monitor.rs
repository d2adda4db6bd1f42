//! Frames in and verdicts out, as `reference/zones/frame.py` and `cycle.py` define them.

use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use railkernel_core::zones::{self as core, Detection, Frame, Motion, ObjectAssessment};

use super::{PyDimensions, dimensions, parameters};

type Distance = Option<f64>;
type PyAssessment =
    (String, Option<u8>, Option<[f64; 7]>, Distance, Distance, f64, bool, bool, bool);
type PyVerdict = (
    (u8, bool, bool),
    Distance,
    Vec<&'static str>,
    Vec<PyAssessment>,
    Option<PyDimensions>,
    f64,
    Option<f64>,
);
type PyMotion = (String, f64, f64, f64, f64, f64);

#[derive(FromPyObject)]
struct PyFrame {
    time_s: f64,
    position_m: f64,
    speed_mps: f64,
    gradient_permille: f64,
    #[pyo3(from_py_with = points)]
    path: Vec<[f64; 3]>,
    objects: Vec<(String, [f64; 7], bool, bool)>,
    landmarks: Vec<[f64; 7]>,
    uncertainty_m: f64,
    full_supervision: Option<bool>,
    level_crossing: Option<bool>,
    passengers: Option<bool>,
    cant_m: Vec<f64>,
    motions: Vec<PyMotion>,
}

/// The points of a path. A list of tuples is read several times as fast as any other sequence.
fn points(given: &Bound<'_, PyAny>) -> PyResult<Vec<[f64; 3]>> {
    let Ok(list) = given.cast::<PyList>() else { return given.extract() };
    let point = |it: Bound<'_, PyAny>| match it.cast::<PyTuple>() {
        Ok(tuple) if tuple.len() == 3 => tuple.extract::<(f64, f64, f64)>().map(Into::into),
        _ => it.extract(),
    };
    list.iter().map(point).collect()
}

fn detection((id, numbers, person, authorised): (String, [f64; 7], bool, bool)) -> Detection {
    Detection { id, cuboid: numbers.into(), person, authorised }
}

fn motion((id, x_mps, y_mps, x_variance, y_variance, xy_covariance): PyMotion) -> Motion {
    Motion { id, x_mps, y_mps, x_variance, y_variance, xy_covariance }
}

fn frame(it: PyFrame) -> Frame {
    Frame {
        time_s: it.time_s,
        position_m: it.position_m,
        speed_mps: it.speed_mps,
        gradient_permille: it.gradient_permille,
        path: it.path,
        objects: it.objects.into_iter().map(detection).collect(),
        landmarks: it.landmarks.into_iter().map(Into::into).collect(),
        uncertainty_m: it.uncertainty_m,
        full_supervision: it.full_supervision,
        level_crossing: it.level_crossing,
        passengers: it.passengers,
        cant_m: it.cant_m,
        motions: it.motions.into_iter().map(motion).collect(),
    }
}

fn assessment(it: ObjectAssessment) -> PyAssessment {
    let (zone, numbers) = ((it.zone != 0).then_some(it.zone), it.cuboid.map(|it| it.numbers()));
    (it.id, zone, numbers, it.ahead_m, it.offset_m, it.closing_mps, it.held, it.mapped, it.overhead)
}

#[pyclass(module = "railkernel._kernel.onboard")]
pub struct ObstacleMonitor(core::ObstacleMonitor);

#[pymethods]
impl ObstacleMonitor {
    #[new]
    fn new(figures: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(core::ObstacleMonitor::new(parameters(figures)?)))
    }

    fn decide(
        &mut self,
        py: Python<'_>,
        given: Option<PyFrame>,
        now_s: f64,
        halt_at_m: f64,
    ) -> PyVerdict {
        let it = py.detach(|| self.0.decide(given.map(frame).as_ref(), now_s, halt_at_m));
        (
            (it.response.brake, it.response.horn, it.response.report),
            it.stop_within_m,
            it.hazards,
            it.assessments.into_iter().map(assessment).collect(),
            it.size.map(dimensions),
            it.path_m,
            it.creep_mps,
        )
    }
}
