//! The unit of time of a problem, and to which side its times are rounded.

/// A time that is too soon by no more than this counts as kept, as it does for plans.
pub const ROUNDING_S: f64 = 1.0;
pub const FOREVER_MS: i64 = 1 << 62;

#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    /// Seconds, rounded against the trains, so that a schedule can be driven.
    Whole,
    /// Milliseconds, rounded in their favour, so that a bound holds for every timetable.
    Fine,
}

impl Clock {
    pub fn per_s(self) -> i64 {
        if self == Self::Whole { 1 } else { 1000 }
    }

    /// A time or duration that a train needs.
    pub fn ticks(self, time_s: f64) -> i64 {
        (if self == Self::Whole { whole_s(time_s) } else { (1000.0 * time_s + 0.01).floor() })
            as i64
    }

    /// A time from which a train needs something.
    pub fn since(self, time_s: f64) -> i64 {
        if self == Self::Whole { time_s.floor() as i64 } else { -self.ticks(-time_s) }
    }

    pub fn of_ms(self, time_ms: i64) -> i64 {
        time_ms.div_euclid(1000 / self.per_s())
    }

    pub fn seconds(self, ticks: i64) -> f64 {
        ticks as f64 / self.per_s() as f64
    }

    /// What is added between two trains for the sake of rounding.
    pub fn spacing(self) -> i64 {
        if self == Self::Whole { 1 } else { -2 }
    }

    /// The first time that a timetable of this fineness can give, from `time_s` on.
    pub fn up_s(self, time_s: f64) -> f64 {
        if self == Self::Whole { whole_s(time_s) } else { (1000.0 * time_s - 0.01).ceil() / 1000.0 }
    }
}

/// A time in whole seconds, rounded up. Less than half a millisecond does not count.
pub fn whole_s(time_s: f64) -> f64 {
    (time_s - 0.0005).ceil()
}

pub fn seconds(time_ms: i64) -> f64 {
    time_ms as f64 / 1000.0
}
