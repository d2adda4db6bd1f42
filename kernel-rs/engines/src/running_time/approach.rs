//! How fast a train counts as approaching a mark, for the sake of a signal there.

use super::train::GRAVITY_M_S2;

/// No approach counts as slower than the highest speed within this distance before the signal.
const APPROACH_MM: f64 = 1_000_000.0;
const KMH_PER_MM_S: f64 = 0.0036;
/// However steep the fall, the train is taken to keep this share of its braking rate.
const LEAST_BRAKING: f64 = 0.1;

/// The fastest run of a train, and what its braking distance depends on.
pub struct Approaches<'a> {
    marks_mm: &'a [i64],
    speeds_kmh: &'a [f64],
    peaks_kmh: &'a [f64],
    /// Empty if the way nowhere falls.
    slopes: &'a [(i64, f64)],
    length_mm: i64,
    braking_mm_s2: f64,
    top_kmh: f64,
}

impl<'a> Approaches<'a> {
    /// The speeds are those at the marks, and the peaks the highest between each and the next.
    ///
    /// The braking rate is that on level track.
    pub fn new(
        (marks_mm, speeds_kmh, peaks_kmh): (&'a [i64], &'a [f64], &'a [f64]),
        slopes: &'a [(i64, f64)],
        length_mm: i64,
        braking_mm_s2: f64,
    ) -> Self {
        let slopes = if slopes.iter().any(|it| it.1 < 0.0) { slopes } else { &[] };
        let top_kmh = peaks_kmh.iter().copied().fold(0.0, f64::max);
        Self { marks_mm, speeds_kmh, peaks_kmh, slopes, length_mm, braking_mm_s2, top_kmh }
    }

    /// The steady speed whose approach on level track takes as long as the train's, or longer.
    pub fn speed_mm_s(&self, signal: usize) -> i64 {
        let mut speed_kmh = self.steady_kmh(signal, self.braking_mm_s2);
        if !self.slopes.is_empty() && speed_kmh > 0.0 {
            let rates = [speed_kmh, self.top_kmh].map(|it| self.mean_braking_mm_s2(signal, it));
            let rate = rates.into_iter().fold(self.braking_mm_s2, f64::min);
            speed_kmh = speed_kmh.max(self.steady_kmh(signal, rate) * self.braking_mm_s2 / rate);
        }
        ((speed_kmh / KMH_PER_MM_S - 1e-6).ceil() as i64).max(1)
    }

    fn steady_kmh(&self, signal: usize, braking_mm_s2: f64) -> f64 {
        let Self { marks_mm, speeds_kmh, peaks_kmh, .. } = self;
        let braking_mm = |speed_kmh: f64| energy(speed_kmh) / braking_mm_s2;
        let farthest_mm = braking_mm(self.top_kmh).max(APPROACH_MM);
        let mut highest_kmh = peaks_kmh.first().copied().filter(|_| signal == 0).unwrap_or(0.0);
        let mut lowest_kmh = speeds_kmh[signal];
        for index in (0..signal).rev() {
            let distance_mm = (marks_mm[signal] - marks_mm[index + 1]) as f64;
            if distance_mm >= farthest_mm || lowest_kmh == 0.0 {
                break;
            }
            let peak_kmh = peaks_kmh[index];
            if distance_mm < braking_mm(peak_kmh) {
                let speeds = [peak_kmh, speeds_kmh[index + 1], lowest_kmh];
                highest_kmh = highest_kmh.max(slowing_kmh(speeds, distance_mm, braking_mm_s2));
            } else if distance_mm < APPROACH_MM {
                highest_kmh = highest_kmh.max(peak_kmh);
            }
            lowest_kmh = lowest_kmh.min(speeds_kmh[index]);
        }
        highest_kmh
    }

    /// The mean rate at which the train stops at a signal, with its mass at the worst of its
    /// head, middle and tail.
    fn mean_braking_mm_s2(&self, signal: usize, speed_kmh: f64) -> f64 {
        let ends_mm = [0, 1, 2].map(|it| self.marks_mm[signal] - it * self.length_mm / 2);
        let distances_mm = ends_mm.map(|it| self.braking_mm(it, speed_kmh));
        energy(speed_kmh) / distances_mm.into_iter().fold(0.0, f64::max)
    }

    /// How far before a place a mass must begin to brake. The first slope goes on backwards.
    fn braking_mm(&self, end_mm: i64, speed_kmh: f64) -> f64 {
        let (mut left, mut at_mm) = (energy(speed_kmh), end_mm);
        let mut index = self.slopes.partition_point(|it| it.0 < end_mm).saturating_sub(1);
        loop {
            let (from_mm, per_mille) = self.slopes[index];
            let rate = self.braking_mm_s2 + GRAVITY_M_S2 * per_mille;
            let rate = rate.max(LEAST_BRAKING * self.braking_mm_s2);
            let absorbed = rate * (at_mm - from_mm) as f64;
            if index == 0 || absorbed >= left {
                return (end_mm - at_mm) as f64 + left / rate;
            }
            (left, at_mm, index) = (left - absorbed, from_mm, index - 1);
        }
    }
}

/// Half the square of a speed in mm/s: a braking rate times its braking distance.
fn energy(speed_kmh: f64) -> f64 {
    (speed_kmh / KMH_PER_MM_S).powi(2) / 2.0
}

/// The steady speed for a train that slows from its peak on the way to a signal.
///
/// At `distance_mm` before the signal it has the second of the speeds. It loses the most time if
/// it brakes on from there to the third, its lowest, and keeps that.
fn slowing_kmh(speeds_kmh: [f64; 3], distance_mm: f64, braking_mm_s2: f64) -> f64 {
    let [peak, then, lowest] = speeds_kmh.map(|it| it / KMH_PER_MM_S);
    let slow_mm = (distance_mm - (then.powi(2) - lowest.powi(2)) / (2.0 * braking_mm_s2)).max(0.0);
    let crawling = 2.0 * braking_mm_s2 * slow_mm * (1.0 / lowest - 1.0 / peak);
    KMH_PER_MM_S * (peak + (peak - lowest).powi(2) / peak + crawling).min(2.0 * peak - lowest)
}
