//! The fastest way to drive over a segment in which limit and slope are constant.

use super::train::{KMH, Train};

/// A train that cannot hold this speed under full power has stalled.
const CRAWL_M_S: f64 = KMH;
/// One step of the integration changes the speed by no more than this, and lasts no longer. Both
/// grow with the speed above `SLOW_M_S`, where the forces change more gently.
const STEP_M_S: f64 = 0.5;
const STEP_S: f64 = 4.0;
const SLOW_M_S: f64 = 5.0;
const CLOSE: f64 = 1e-9;

/// A piece of the journey with one train, one speed limit and one slope.
pub struct Segment<'a> {
    pub train: &'a Train,
    pub metres: f64,
    pub top_m_s: f64,
    pub per_mille: f64,
    /// The highest speed at its end from which the train can brake for all that follows.
    pub exit_m_s: f64,
}

/// How the train passed a segment.
#[derive(Default)]
pub struct Passage {
    pub time_s: f64,
    pub peak_m_s: f64,
    pub exit_m_s: f64,
    /// How far in it stalled. From there it is timed at its constant rate, as if it were helped.
    pub stalled_m: Option<f64>,
}

impl Segment<'_> {
    /// The highest speed that the train may have this far before the end.
    pub fn ceiling_m_s(&self, left_m: f64) -> f64 {
        self.top_m_s.min(speed_after(self.exit_m_s, self.train.braking_m_s2, left_m))
    }

    /// Drives under full power, holds the limit, and brakes as late as it can.
    ///
    /// `trace` hears of the end of each step: metres and seconds into the segment, and the speed.
    pub fn drive(&self, entry_m_s: f64, mut trace: impl FnMut(f64, f64, f64)) -> Passage {
        let braking = self.train.braking_m_s2;
        let mut passage = Passage { peak_m_s: entry_m_s, ..Passage::default() };
        let (mut speed, mut left_m) = (entry_m_s, self.metres);
        while left_m > 0.0 {
            let powered = if passage.stalled_m.is_some() { None } else { self.step(speed) };
            if powered.is_none() && self.train.forces.is_some() {
                passage.stalled_m.get_or_insert(self.metres - left_m);
            }
            let (mut rate, mut step_m) = powered.unwrap_or((self.train.acceleration_m_s2, left_m));
            // Half the square of the speed changes with distance at the rate of acceleration.
            let below_top = (self.top_m_s.powi(2) - speed.powi(2)) / 2.0;
            let below_braking = (self.exit_m_s.powi(2) - speed.powi(2)) / 2.0 + braking * left_m;
            if below_braking <= CLOSE * (1.0 + left_m) && rate >= -braking {
                (rate, step_m) = (-braking, left_m);
            } else {
                if rate >= 0.0 && below_top <= CLOSE {
                    (rate, step_m) = (0.0, left_m);
                } else if rate > 0.0 {
                    step_m = step_m.min(below_top / rate);
                }
                if rate > -braking {
                    step_m = step_m.min(below_braking / (rate + braking));
                }
            }
            step_m = step_m.max(CLOSE * left_m).min(left_m);
            left_m -= step_m;
            let next = speed_after(speed, rate, step_m).min(self.ceiling_m_s(left_m));
            passage.time_s += 2.0 * step_m / (speed + next).max(CLOSE);
            passage.peak_m_s = passage.peak_m_s.max(next);
            speed = next;
            trace(self.metres - left_m, passage.time_s, speed);
        }
        Passage { exit_m_s: speed, ..passage }
    }

    /// The mean acceleration and the length of the next step under full power, by the midpoint
    /// rule. `None` if the train has no forces, or stalls.
    fn step(&self, speed: f64) -> Option<(f64, f64)> {
        let forces = self.train.forces.as_ref()?;
        let rate_at = |speed: f64| forces.acceleration_m_s2(speed.max(CRAWL_M_S), self.per_mille);
        let first = rate_at(speed);
        if speed <= CRAWL_M_S && first <= CLOSE {
            return None;
        }
        if first >= 0.0 && speed >= self.top_m_s {
            return Some((0.0, self.metres));
        }
        let scale = (speed / SLOW_M_S).clamp(1.0, 4.0);
        let change =
            if first < 0.0 { speed / 2.0 } else { f64::INFINITY }.min(STEP_M_S * scale.sqrt());
        let time_s = (STEP_S * scale).min(change / first.abs());
        let middle = rate_at(speed + first * time_s / 2.0);
        // Where the sign changes within the step, the train has all but reached its balancing speed.
        let rate = if middle * first > 0.0 { middle } else { first / 4.0 };
        let time_s = time_s.min(change / rate.abs());
        Some((rate, (speed + rate * time_s / 2.0) * time_s))
    }
}

fn speed_after(speed: f64, rate: f64, metres: f64) -> f64 {
    (speed * speed + 2.0 * rate * metres).max(0.0).sqrt()
}
