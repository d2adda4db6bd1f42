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
            Delay::Erlang { stages, rate } => {
                (erlang_hazard(stages, rate * end) - erlang_hazard(stages, rate * age)).max(0.0)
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
            Delay::Erlang { stages, rate } => {
                erlang_point(stages, erlang_hazard(stages, rate * age) + hazard) / rate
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

/// The logarithm of the chance that exactly `count` stages of rate 1 end within `time`.
fn log_poisson(count: f64, time: f64) -> f64 {
    count * time.ln() - time - (2..=count as u32).map(|it| f64::from(it).ln()).sum::<f64>()
}

/// Minus the logarithm of the chance that so many stages of rate 1 take longer than `time`.
fn erlang_hazard(stages: f64, time: f64) -> f64 {
    if time == 0.0 || time == f64::INFINITY {
        return time;
    }
    // The smaller of the two tails is summed, from its greatest term outwards.
    let (is_early, mut term, mut sum, mut step) = (time < stages, 1.0, 1.0, 0.0);
    while term > 1e-17 * sum {
        step += 1.0;
        term *= if is_early { time / (stages + step) } else { (stages - step) / time };
        sum += term;
    }
    if is_early {
        -(-sum * log_poisson(stages, time).exp()).ln_1p()
    } else {
        -log_poisson(stages - 1.0, time) - sum.ln()
    }
}

/// The inverse of `erlang_hazard`, by Newton's method on the logarithms, kept within a bracket.
fn erlang_point(stages: f64, hazard: f64) -> f64 {
    let hazard = hazard.clamp(1e-290, 1e290);
    let (mut low, mut high) = (hazard.ln(), (2.0 * (stages + hazard)).ln());
    let mut point = (stages + hazard).ln();
    for _ in 0..100 {
        let (time, here) = (point.exp(), erlang_hazard(stages, point.exp()));
        *if here < hazard { &mut low } else { &mut high } = point;
        let step =
            (here / hazard).ln() * here / (log_poisson(stages - 1.0, time) + here + point).exp();
        if step.abs() < 1e-12 {
            break;
        }
        point =
            if (low..=high).contains(&(point - step)) { point - step } else { (low + high) / 2.0 };
    }
    point.exp()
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
    // Laplace's continued fraction for the ratio of density to tail. Far out it ends sooner.
    let levels = (6.0 + 310.0 / (z * z)) as u32;
    let ratio = (1..=levels).rev().fold(z.abs(), |rest, level| z.abs() + f64::from(level) / rest);
    let log_tail = log_density(z) - ratio.ln();
    if z > 0.0 { -log_tail } else { -(-log_tail.exp()).ln_1p() }
}

/// About the point above which a standard normal value lies with a chance of exp(-hazard).
fn rough_point(hazard: f64) -> f64 {
    (2.0 * hazard - (1.0 + 2.0 * TAU * (hazard - 0.45)).ln()).max(0.0).sqrt()
}

/// The inverse of `normal_hazard`, by Newton's method on its logarithm.
fn normal_point(hazard: f64) -> f64 {
    let hazard = hazard.clamp(1e-290, 1e290);
    let mut z = if hazard < LN_2 { -rough_point(-hazard.ln()) } else { rough_point(hazard) };
    for _ in 0..50 {
        let here = normal_hazard(z);
        let step = (here / hazard).ln() * here / (log_density(z) + here).exp();
        if step.is_nan() || step.abs() < 1e-7 {
            return if step.is_nan() { z } else { z - step };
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
            Delay::Erlang { stages: 1.0, rate: 2.0 },
            Delay::Erlang { stages: 12.0, rate: 5.0 },
        ];
        for delay in delays {
            for (age, time) in [(0.0, 1.0), (1.0, 1e-4), (2.0, 1.5)] {
                let lifetime = Lifetime { delay, age };
                assert!((lifetime.time(lifetime.hazard(time)) / time - 1.0).abs() < 1e-6);
            }
        }
    }
}
