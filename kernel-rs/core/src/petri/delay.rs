//! How long a transition waits, and where the random numbers come from.

use std::f64::consts::TAU;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Delay {
    Immediate,
    Exponential { rate: f64 },
    Deterministic { time: f64 },
    Uniform { low: f64, high: f64 },
    Weibull { shape: f64, scale: f64 },
    LogNormal { mu: f64, sigma: f64 },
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
        }
    }

    /// Immediate and exponential transitions have no memory, so they race afresh at every step.
    pub fn has_clock(&self) -> bool {
        !matches!(self, Self::Immediate | Self::Exponential { .. })
    }

    pub fn draw(&self, chance: &mut impl Chance) -> f64 {
        match *self {
            Self::Immediate => 0.0,
            Self::Exponential { rate } => chance.exponential() / rate,
            Self::Deterministic { time } => time,
            Self::Uniform { low, high } => low + (high - low) * chance.uniform(),
            Self::Weibull { shape, scale } => scale * chance.exponential().powf(1.0 / shape),
            Self::LogNormal { mu, sigma } => (mu + sigma * chance.normal()).exp(),
        }
    }
}

/// A source of random numbers. It may have quicker ways to the two derived distributions.
pub trait Chance {
    /// From 0 up to, but without, 1.
    fn uniform(&mut self) -> f64;

    fn exponential(&mut self) -> f64 {
        -(1.0 - self.uniform()).ln()
    }

    fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * (TAU * self.uniform()).cos()
    }
}

/// Given numbers, which start again when they run out.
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
