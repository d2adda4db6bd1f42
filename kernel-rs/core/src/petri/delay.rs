//! How long a transition waits, and where the random numbers come from.

use std::f64::consts::TAU;

use super::dependence::whole;

const MAX_STAGES: u32 = 1000;

/// The distribution of a transition's delay.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Delay {
    Immediate,
    Exponential { rate: f64 },
    Deterministic { time: f64 },
    Uniform { low: f64, high: f64 },
    Weibull { shape: f64, scale: f64 },
    LogNormal { mu: f64, sigma: f64 },
    Erlang { stages: f64, rate: f64 },
}

impl Delay {
    pub(super) fn is_sound(&self) -> bool {
        let positive = |value: f64| value > 0.0 && value.is_finite();
        match *self {
            Self::Immediate => true,
            Self::Exponential { rate } => positive(rate),
            Self::Deterministic { time } => positive(time),
            Self::Uniform { low, high } => low >= 0.0 && positive(high - low),
            Self::Weibull { shape, scale } => positive(shape) && positive(scale),
            Self::LogNormal { mu, sigma } => mu.is_finite() && positive(sigma),
            Self::Erlang { stages, rate } => {
                whole(stages).is_some_and(|it| (1..=MAX_STAGES).contains(&it)) && positive(rate)
            }
        }
    }

    /// Whether the delay is drawn once and counted down. The others race afresh at every step.
    pub fn has_clock(&self) -> bool {
        !matches!(self, Self::Immediate | Self::Exponential { .. })
    }

    /// A delay drawn from this distribution.
    pub fn draw(&self, chance: &mut impl Chance) -> f64 {
        match *self {
            Self::Immediate => 0.0,
            Self::Exponential { rate } => chance.exponential() / rate,
            Self::Deterministic { time } => time,
            Self::Uniform { low, high } => low + (high - low) * chance.uniform(),
            Self::Weibull { shape, scale } => scale * chance.exponential().powf(1.0 / shape),
            Self::LogNormal { mu, sigma } => (mu + sigma * chance.normal()).exp(),
            Self::Erlang { stages, rate } => {
                (0..whole(stages).unwrap_or(0)).fold(0.0, |sum, _| sum + chance.exponential())
                    / rate
            }
        }
    }
}

/// A source of random numbers. It may have quicker ways to the two derived distributions.
pub trait Chance {
    /// A number from 0 up to, but without, 1.
    fn uniform(&mut self) -> f64;

    fn exponential(&mut self) -> f64 {
        -(1.0 - self.uniform()).ln()
    }

    fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * (TAU * self.uniform()).cos()
    }
}

/// A source of given numbers, which start again when they run out.
pub struct Tape<'a>(std::iter::Cycle<std::slice::Iter<'a, f64>>);

impl<'a> Tape<'a> {
    pub fn new(numbers: &'a [f64]) -> Self {
        Self(numbers.iter().cycle())
    }
}

impl Chance for Tape<'_> {
    fn uniform(&mut self) -> f64 {
        self.0.next().copied().unwrap_or(0.0)
    }
}
