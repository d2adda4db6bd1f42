//! Delays by their cumulative hazard H: one lasts beyond t with probability exp(-H(t)).
//!
//! In this form a chance of 1e-20 that a clock runs out early can be computed, and drawn from.

use std::f64::consts::{LN_2, TAU};

use railkernel_core::petri::Delay;

/// What is left of a random delay that has lasted for `age`.
#[derive(Clone, Copy)]
pub struct Lifetime {
    pub delay: Delay,
    pub age: f64,
}

impl Lifetime {
    /// The hazard that builds up in the next `time`.
    pub fn hazard(&self, time: f64) -> f64 {
        let (age, end) = (self.age, self.age + time);
        match self.delay {
            Delay::Exponential { rate } => rate * time,
            Delay::Uniform { high, .. } if end >= high => f64::INFINITY,
            Delay::Uniform { low, high } => {
                let inside = if age >= low { time } else { (end - low).max(0.0) };
                -(-inside / (high - low.max(age))).ln_1p()
            }
            Delay::Weibull { shape, scale } if time < age => {
                (age / scale).powf(shape) * (shape * (time / age).ln_1p()).exp_m1()
            }
            Delay::Weibull { shape, scale } => {
                (end / scale).powf(shape) - (age / scale).powf(shape)
            }
            Delay::LogNormal { mu, sigma } => {
                let at = |time: f64| normal_hazard((time.ln() - mu) / sigma);
                (at(end) - at(age)).max(0.0)
            }
            Delay::Immediate | Delay::Deterministic { .. } => 0.0,
        }
    }

    /// The time in which this much hazard builds up.
    pub fn time(&self, hazard: f64) -> f64 {
        let age = self.age;
        let end = match self.delay {
            Delay::Exponential { rate } => return hazard / rate,
            Delay::Uniform { low, high } => {
                low.max(age) - (high - low.max(age)) * (-hazard).exp_m1()
            }
            Delay::Weibull { shape, scale } => {
                scale * ((age / scale).powf(shape) + hazard).powf(1.0 / shape)
            }
            Delay::LogNormal { mu, sigma } => {
                (mu + sigma * normal_point(normal_hazard((age.ln() - mu) / sigma) + hazard)).exp()
            }
            Delay::Immediate | Delay::Deterministic { .. } => f64::INFINITY,
        };
        (end - age).max(0.0)
    }

    pub fn median(&self) -> f64 {
        self.time(LN_2)
    }

    /// The chance that it ends in the next `time`.
    pub fn ends_within(&self, time: f64) -> f64 {
        -(-self.hazard(time)).exp_m1()
    }

    /// The time by which it has ended with this chance.
    pub fn quantile(&self, chance: f64) -> f64 {
        self.time(-(-chance).ln_1p())
    }
}

fn log_density(z: f64) -> f64 {
    -(z * z + TAU.ln()) / 2.0
}

/// Minus the logarithm of the chance that a standard normal value exceeds `z`.
fn normal_hazard(z: f64) -> f64 {
    if z.abs() < 3.0 {
        let (mut term, mut sum, mut odd) = (z, z, 1.0);
        while term.abs() > 1e-17 {
            odd += 2.0;
            term *= z * z / odd;
            sum += term;
        }
        return -(0.5 - sum * log_density(z).exp()).ln();
    }
    // Laplace's continued fraction for the ratio of density to tail.
    let ratio = (1..=40).rev().fold(z.abs(), |rest, level| z.abs() + f64::from(level) / rest);
    let log_tail = log_density(z) - ratio.ln();
    if z > 0.0 { -log_tail } else { -(-log_tail.exp()).ln_1p() }
}

/// The inverse of `normal_hazard`, by Newton's method on its logarithm.
fn normal_point(hazard: f64) -> f64 {
    let hazard = hazard.clamp(1e-290, 1e290);
    let mut z = if hazard < LN_2 { -(-2.0 * hazard.ln()).sqrt() } else { (2.0 * hazard).sqrt() };
    for _ in 0..50 {
        let here = normal_hazard(z);
        let step = (here / hazard).ln() * here / (log_density(z) + here).exp();
        if step.is_nan() || step.abs() < 1e-12 {
            break;
        }
        z -= step;
    }
    z
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_normal_tail_has_its_tabulated_values() {
        for (z, tail) in [(0.0, 0.5), (1.0, 0.158_655_253_931_457), (6.0, 9.865_876_450_377e-10)] {
            assert!(((-normal_hazard(z)).exp() / tail - 1.0).abs() < 1e-11);
            assert!((-(-normal_hazard(-z)).exp_m1() / tail - 1.0).abs() < 1e-11);
        }
    }

    #[test]
    fn time_undoes_hazard() {
        let delays = [
            Delay::Exponential { rate: 3.0 },
            Delay::Uniform { low: 0.5, high: 4.0 },
            Delay::Weibull { shape: 2.5, scale: 10.0 },
            Delay::LogNormal { mu: 2.0, sigma: 0.3 },
        ];
        for delay in delays {
            for (age, time) in [(0.0, 1.0), (1.0, 1e-4), (2.0, 1.5)] {
                let lifetime = Lifetime { delay, age };
                assert!((lifetime.time(lifetime.hazard(time)) / time - 1.0).abs() < 1e-6);
            }
        }
    }
}
