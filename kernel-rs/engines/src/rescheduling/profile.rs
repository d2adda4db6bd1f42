//! How fast a train could run along its path, at every place that matters to its blocking times.

use std::sync::Arc;

use super::rules::Rules;
use crate::running_time::{Approaches, Call, Limit, Run, Train, time_run};

const KMH_PER_MM_S: f64 = 0.0036;
/// About how much of its tractive effort a train has left to accelerate with.
const NET_SHARE: f64 = 0.8;
/// What a train that moves by its forces is trusted to have left at speed.
const WEAK_ACCELERATION_M_S2: f64 = 0.05;

/// The beginning of a block, or the origin.
pub struct Entrance {
    pub position_mm: i64,
    pub section: usize,
    pub has_signal: bool,
    /// The same position, or that of a stop just before it.
    pub set_mm: i64,
    pub warned_mm: i64,
}

/// A train's claim on one circuit. The locks of a course are in the order of their entrances.
pub struct Lock {
    pub circuit: usize,
    pub entrance: usize,
    pub begin_mm: i64,
    pub end_mm: i64,
    /// Where the head is when its release begins.
    pub freed_mm: i64,
    pub is_overlap: bool,
}

/// A call, with the number of the train that leaves it.
pub struct Stop {
    pub position_mm: i64,
    pub halts: bool,
    pub train: usize,
}

/// A train on one chain of routes, without its timetable.
pub struct Course {
    pub calls: Vec<Stop>,
    pub trains: Vec<Train>,
    pub limits: Vec<(i64, i64, f64)>,
    pub slopes: Vec<(i64, f64)>,
    pub wanted_mm: Vec<i64>,
    pub initial_kmh: Option<f64>,
    pub length_mm: i64,
    pub braking_mm_s2: i64,
    /// Where each route ends.
    pub ends_mm: Vec<i64>,
    /// The routes by which it leaves its reversals.
    pub turns: Vec<usize>,
    /// The tracks of the origin and of the destination.
    pub tracks: (usize, usize),
    pub entrances: Vec<Entrance>,
    pub locks: Vec<Lock>,
}

impl Course {
    pub fn destination_mm(&self) -> i64 {
        self.calls[self.calls.len() - 1].position_mm
    }

    pub fn starts_standing(&self) -> bool {
        self.calls[0].halts
    }

    pub fn ends_standing(&self) -> bool {
        self.calls[self.calls.len() - 1].halts
    }

    /// The numbers of the locks of one entrance.
    pub fn locks_at(&self, entrance: usize) -> std::ops::Range<usize> {
        let before = |number| self.locks.partition_point(|it| it.entrance < number);
        before(entrance)..before(entrance + 1)
    }

    /// The circuits on which the train stands.
    pub fn under(&self, head_mm: i64) -> Vec<usize> {
        let tail_mm = (head_mm - self.length_mm).max(0);
        let is_under = |it: &&Lock| it.begin_mm < head_mm && tail_mm < it.end_mm && !it.is_overlap;
        let mut found: Vec<usize> =
            self.locks.iter().filter(is_under).map(|it| it.circuit).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The acceleration that can be counted on at any speed.
    pub fn sure_acceleration_m_s2(&self) -> f64 {
        let rate = |it: &Train| {
            if it.forces.is_some() { WEAK_ACCELERATION_M_S2 } else { it.acceleration_m_s2 }
        };
        self.trains.iter().map(rate).fold(f64::INFINITY, f64::min)
    }

    /// Roughly the mean acceleration from a halt up to a speed.
    fn mean_acceleration_m_s2(&self, speed_kmh: f64) -> f64 {
        let train = &self.trains[0];
        let Some(forces) = &train.forces else { return train.acceleration_m_s2 };
        let faster = forces.effort.iter().find(|it| it.0 >= speed_kmh / 2.0);
        let force_n = faster.or(forces.effort.last()).map_or(0.0, |it| it.1);
        (NET_SHARE * force_n / forces.mass_kg).max(0.01)
    }
}

/// The fastest run along a course, with its own stops and with further halts at signals.
pub struct Profile {
    pub course: Arc<Course>,
    pub halts_mm: Vec<i64>,
    pub marks_mm: Vec<i64>,
    /// The running time to each mark, without any time at stops.
    pub running_s: Vec<f64>,
    pub speeds_kmh: Vec<f64>,
    pub peaks_kmh: Vec<f64>,
    /// For each entrance, the time to run the braking distance before it.
    braking_s: Vec<f64>,
}

impl Profile {
    /// `None` unless the calls are in order, and the halts among them.
    pub fn new(course: Arc<Course>, mut halts_mm: Vec<i64>) -> Option<Self> {
        halts_mm.sort_unstable();
        let call = |(index, it): (usize, &Stop)| {
            Some(Call {
                position_mm: it.position_mm,
                halts: it.halts,
                arrival_s: None,
                departure_s: (index == 0).then_some(0.0),
                dwell_s: 0.0,
                train: course.trains.get(it.train)?,
                margin_share: 0.0,
                margin_s_per_m: 0.0,
            })
        };
        let limit = |&(from_mm, to_mm, speed_kmh)| Limit { from_mm, to_mm, speed_kmh };
        let run = Run {
            calls: course.calls.iter().enumerate().map(call).collect::<Option<_>>()?,
            limits: course.limits.iter().map(limit).collect(),
            slopes: course.slopes.clone(),
            holds: halts_mm.iter().map(|&it| (it, f64::NEG_INFINITY)).collect(),
            wanted_mm: course.wanted_mm.clone(),
            initial_kmh: course.initial_kmh,
        };
        let timing = time_run(&run, |_, _, _| ())?;
        let (marks_mm, braking) = (timing.marks_mm, course.braking_mm_s2);
        let approaches = Approaches::new(
            (&marks_mm, &timing.speeds_kmh, &timing.peaks_kmh),
            &course.slopes,
            course.length_mm,
            braking as f64,
        );
        let braking_s = |it: &Entrance| {
            let speed_mm_s = approaches.speed_mm_s(index(&marks_mm, it.set_mm));
            ((500 * speed_mm_s + braking - 1) / braking) as f64 / 1000.0
        };
        Some(Self {
            braking_s: course.entrances.iter().map(braking_s).collect(),
            running_s: timing.leaving_s,
            speeds_kmh: timing.speeds_kmh,
            peaks_kmh: timing.peaks_kmh,
            marks_mm,
            halts_mm,
            course,
        })
    }

    /// The same run with one more halt, at the mark nearest to a position. Its marks are the same.
    pub fn halting(&self, position_mm: i64) -> Self {
        let halts_mm = [&self.halts_mm[..], &[self.marks_mm[self.index(position_mm)]]].concat();
        Self::new(self.course.clone(), halts_mm).expect("every mark lies between the calls")
    }

    /// The number of the mark at a position, or of the nearer end of the run.
    pub fn index(&self, position_mm: i64) -> usize {
        index(&self.marks_mm, position_mm)
    }

    pub fn last(&self) -> usize {
        self.marks_mm.len() - 1
    }

    pub fn running_to_s(&self, position_mm: i64) -> f64 {
        self.running_s[self.index(position_mm)]
    }

    /// The time for sighting and for the braking distance, before an entrance.
    pub fn approach_s(&self, entrance: usize, rules: &Rules) -> f64 {
        self.braking_s[entrance] + rules.sight_s as f64
    }

    /// The running time after which the train needs the way beyond an entrance to be clear.
    pub fn claim_s(&self, entrance: usize, rules: &Rules) -> f64 {
        let Entrance { set_mm, warned_mm, .. } = self.course.entrances[entrance];
        let time_s = self.running_to_s(set_mm) - self.approach_s(entrance, rules);
        if warned_mm < set_mm {
            return time_s.min(self.running_to_s(warned_mm) - rules.sight_s as f64);
        }
        time_s
    }

    /// About what a halt at a mark costs: in braking, and in gathering speed again.
    pub fn halting_losses_s(&self, first: usize) -> (f64, f64) {
        let (speed_m_s, mut regaining_s) = (self.speeds_kmh[first] / 3.6, 0.0_f64);
        let rate_m_s2 = self.course.mean_acceleration_m_s2(self.speeds_kmh[first]);
        let regained_m = speed_m_s.powi(2) / (2.0 * rate_m_s2);
        for mark in first + 1..self.marks_mm.len() {
            let ahead_m = (self.marks_mm[mark] - self.marks_mm[first]) as f64 / 1000.0;
            let share = (regained_m / ahead_m).min(1.0);
            let time_s = share * (self.running_s[mark] - self.running_s[first]);
            regaining_s = regaining_s.max((2.0 * share * ahead_m / rate_m_s2).sqrt() - time_s);
            if ahead_m >= regained_m || self.speeds_kmh[mark] == 0.0 {
                break;
            }
        }
        (500.0 * speed_m_s / self.course.braking_mm_s2 as f64, regaining_s)
    }

    /// What a halt at a signal costs at most by a mark before it. It is quicker than `halting`.
    pub fn most_braking_loss_s(&self, mark: usize, signal: usize) -> f64 {
        let rate_m_s2 = self.course.braking_mm_s2 as f64 / 1000.0;
        let left_m = (self.marks_mm[signal] - self.marks_mm[mark]) as f64 / 1000.0;
        let peaks_kmh = &self.peaks_kmh[signal.saturating_sub(8)..signal];
        let speed_m_s = peaks_kmh.iter().copied().fold(0.0, f64::max) / 3.6;
        let braked_m = speed_m_s.powi(2) / (2.0 * rate_m_s2) - left_m;
        if braked_m <= 0.0 {
            return 0.0;
        }
        (speed_m_s - (2.0 * rate_m_s2 * left_m).sqrt()) / rate_m_s2 - braked_m / speed_m_s
    }

    /// How long after its last call the head passes a position, if the train runs on.
    pub fn beyond_s(&self, position_mm: i64) -> f64 {
        let course = &self.course;
        let beyond_mm = (position_mm - course.destination_mm()).min(course.length_mm);
        if beyond_mm <= 0 || course.ends_standing() {
            return 0.0;
        }
        beyond_mm as f64 / (self.speeds_kmh[self.last()] / KMH_PER_MM_S).max(1.0)
    }

    /// The running time before some routes, and that after them.
    pub fn beside_s(&self, sections: &std::ops::Range<usize>) -> (f64, f64) {
        let entry_mm =
            |section: usize| section.checked_sub(1).map_or(0, |it| self.course.ends_mm[it]);
        let [first_s, last_s] =
            [sections.start, sections.end].map(|it| self.running_to_s(entry_mm(it)));
        (first_s, self.running_s[self.last()] - last_s)
    }
}

fn index(marks_mm: &[i64], position_mm: i64) -> usize {
    marks_mm[..marks_mm.len() - 1].partition_point(|&it| it < position_mm)
}
