//! A Kalman filter for one coordinate. Mirrors `reference/zones/kalman.py`.

use super::rules::larger;

const AGILITY_M2PS3: f64 = 0.15;
const FIRST_VARIANCE_M2PS2: f64 = 2.25;
const LEAST_VARIANCE_M2: f64 = 1e-4;

/// A place and a speed, with their covariance.
#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    pub at_m: f64,
    pub mps: f64,
    at_variance: f64,
    covariance: f64,
    pub mps_variance: f64,
}

fn variance_m2(error_m: f64) -> f64 {
    larger(error_m * error_m / 3.0, LEAST_VARIANCE_M2)
}

impl Estimate {
    pub fn first(at_m: f64, error_m: f64) -> Self {
        let at_variance = variance_m2(error_m);
        Self { at_m, mps: 0.0, at_variance, covariance: 0.0, mps_variance: FIRST_VARIANCE_M2PS2 }
    }

    pub fn shifted(self, by_m: f64) -> Self {
        Self { at_m: self.at_m + by_m, ..self }
    }

    pub fn updated(self, since_s: f64, at_m: f64, error_m: f64) -> Self {
        let gained = AGILITY_M2PS3 * since_s;
        let carried = self.covariance + since_s * self.mps_variance;
        let place =
            self.at_variance + since_s * (self.covariance + carried + gained * since_s / 3.0);
        let (both, speed) = (carried + gained * since_s / 2.0, self.mps_variance + gained);
        let (expected_m, total) = (self.at_m + self.mps * since_s, place + variance_m2(error_m));
        let surprise = (at_m - expected_m) / total;
        Self {
            at_m: expected_m + place * surprise,
            mps: self.mps + both * surprise,
            at_variance: place - place * place / total,
            covariance: both - place * both / total,
            mps_variance: speed - both * both / total,
        }
    }
}
