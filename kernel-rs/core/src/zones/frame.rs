//! What the sensors and the map say at one instant. Mirrors `reference/zones/frame.py`.

use std::collections::BTreeSet;

use super::geometry::{Cuboid, Point, is_plausible};
use super::rules::smaller;

const LATEST_S: f64 = 1e11;
const LONGEST_RUN_M: f64 = 1e9;
const MOST_CANT_M: f64 = 0.3;

#[derive(Debug, Clone)]
pub struct Detection {
    pub id: String,
    pub cuboid: Cuboid,
    pub person: bool,
    pub authorised: bool,
}

/// An object's velocity over the ground, as the sensors' own tracker gives it.
#[derive(Debug, Clone)]
pub struct Motion {
    pub id: String,
    pub x_mps: f64,
    pub y_mps: f64,
    pub x_variance: f64,
    pub y_variance: f64,
    pub xy_covariance: f64,
}

#[derive(Debug, Clone)]
pub struct Frame {
    pub time_s: f64,
    pub position_m: f64,
    pub speed_mps: f64,
    pub gradient_permille: f64,
    pub path: Vec<Point>,
    pub objects: Vec<Detection>,
    pub landmarks: Vec<Cuboid>,
    pub uncertainty_m: f64,
    pub full_supervision: Option<bool>,
    pub level_crossing: Option<bool>,
    pub passengers: Option<bool>,
    pub cant_m: Vec<f64>,
    pub motions: Vec<Motion>,
}

/// What was decided about one object.
#[derive(Debug, Clone, Default)]
pub struct ObjectAssessment {
    pub id: String,
    pub zone: u8,
    pub cuboid: Option<Cuboid>,
    pub ahead_m: Option<f64>,
    pub offset_m: Option<f64>,
    pub closing_mps: f64,
    pub held: bool,
    pub mapped: bool,
    pub overhead: bool,
}

impl ObjectAssessment {
    pub(super) fn calls_for_brake(&self) -> bool {
        matches!(self.zone, 1..=3)
    }
}

impl Motion {
    pub(super) fn is_sound(&self) -> bool {
        let Self { x_mps, y_mps, x_variance, y_variance, xy_covariance, .. } = *self;
        is_plausible(&[x_mps, y_mps, x_variance, y_variance, xy_covariance])
            && smaller(x_variance, y_variance) >= 0.0
            && xy_covariance * xy_covariance <= x_variance * y_variance
    }
}

/// Whether there is no cant, or one within range for each point of the path.
pub fn is_cant(cant_m: &[f64], path: &[Point]) -> bool {
    (cant_m.is_empty() || cant_m.len() == path.len())
        && cant_m.iter().all(|it| it.abs() <= MOST_CANT_M)
}

impl Frame {
    pub(super) fn is_sound(&self) -> bool {
        self.time_s.abs() <= LATEST_S
            && self.position_m.abs() <= LONGEST_RUN_M
            && is_plausible(&[self.speed_mps, self.gradient_permille, self.uncertainty_m])
            && smaller(self.speed_mps, self.uncertainty_m) >= 0.0
            && is_plausible(self.path.as_flattened())
            && is_cant(&self.cant_m, &self.path)
            && self.landmarks.iter().all(Cuboid::is_box)
    }

    pub(super) fn ids(&self) -> BTreeSet<&str> {
        self.objects.iter().map(|it| it.id.as_str()).collect()
    }

    pub(super) fn are_objects_sound(&self) -> bool {
        let moving: BTreeSet<&str> = self.motions.iter().map(|it| it.id.as_str()).collect();
        let ids = self.ids();
        (ids.len(), moving.len()) == (self.objects.len(), self.motions.len())
            && moving.is_subset(&ids)
            && self.objects.iter().all(|it| it.cuboid.is_box())
            && self.motions.iter().all(Motion::is_sound)
    }
}
