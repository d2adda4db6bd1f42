//! A train as a point mass, and the acceleration that the forces on it allow.

pub const KMH: f64 = 1.0 / 3.6;
pub const GRAVITY_M_S2: f64 = 9.80665;

/// What a train can do. Without `forces` it accelerates at the constant rate.
#[derive(Clone)]
pub struct Train {
    pub top_kmh: f64,
    pub acceleration_m_s2: f64,
    pub braking_m_s2: f64,
    pub forces: Option<Forces>,
}

/// What drives a train and what holds it back.
#[derive(Clone)]
pub struct Forces {
    /// Speeds in km/h, rising, each with the greatest tractive effort in newtons.
    pub effort: Vec<(f64, f64)>,
    pub mass_kg: f64,
    pub rotating_mass_factor: f64,
    /// The terms of `a + b v + c v²` newtons, with `v` in m/s.
    pub resistance: (f64, f64, f64),
}

impl Forces {
    /// The acceleration under full power, on a climb of `per_mille`.
    pub fn acceleration_m_s2(&self, speed_m_s: f64, per_mille: f64) -> f64 {
        let (constant, linear, square) = self.resistance;
        let running_n = constant + (linear + square * speed_m_s) * speed_m_s;
        let climbing_n = self.mass_kg * GRAVITY_M_S2 * per_mille / 1000.0;
        let force_n = self.effort_n(speed_m_s / KMH) - running_n - climbing_n;
        force_n / (self.mass_kg * self.rotating_mass_factor)
    }

    /// The tractive effort: interpolated within the table, and at constant power beyond it.
    fn effort_n(&self, speed_kmh: f64) -> f64 {
        let (slower, faster) =
            self.effort.split_at(self.effort.partition_point(|it| it.0 < speed_kmh));
        match (slower.last(), faster.first()) {
            (Some(&(low_kmh, low_n)), Some(&(high_kmh, high_n))) => {
                low_n + (high_n - low_n) * (speed_kmh - low_kmh) / (high_kmh - low_kmh)
            }
            (Some(&(last_kmh, last_n)), None) => last_n * last_kmh / speed_kmh,
            (None, first) => first.map_or(0.0, |it| it.1),
        }
    }
}
