//! When a train is where: a running-time calculation, stretched to meet the timetable's times.
//!
//! The train accelerates and brakes at constant rates. Gradients are not taken into account.

const KMH: f64 = 1.0 / 3.6;
const TOLERANCE_S: f64 = 30.0;

/// It holds for the head of the train from `from_mm` to `to_mm`.
pub struct Limit {
    pub from_mm: i64,
    pub to_mm: i64,
    pub speed_kmh: f64,
}

/// A call, with what the train can do from there to the next.
pub struct Call {
    pub position_mm: i64,
    pub halts: bool,
    pub arrival_s: Option<f64>,
    pub departure_s: Option<f64>,
    pub dwell_s: f64,
    pub top_kmh: f64,
    pub acceleration_m_s2: f64,
    pub braking_m_s2: f64,
}

pub struct Timing {
    /// Positions from the first call to the last.
    pub marks_mm: Vec<i64>,
    /// When the head leaves each mark.
    pub leaving_s: Vec<f64>,
    /// The highest speed between each mark and the next.
    pub peaks_kmh: Vec<f64>,
    /// Arrival and departure at each call.
    pub stops_s: Vec<(f64, f64)>,
    /// Each time that comes too soon: its call, the time, and by how much.
    pub too_soon: Vec<(usize, f64, f64)>,
}

/// `None` unless the calls are in order and the first has a time.
pub fn time_run(
    calls: &[Call],
    limits: &[Limit],
    wanted_mm: &[i64],
    stretch: f64,
) -> Option<Timing> {
    let (first, last) = (calls.first()?, calls.last()?);
    first.arrival_s.or(first.departure_s)?;
    calls.is_sorted_by_key(|it| it.position_mm).then_some(())?;
    let ends = limits.iter().flat_map(|it| [it.from_mm, it.to_mm]);
    let mut marks_mm: Vec<i64> = ends
        .chain(wanted_mm.iter().copied())
        .chain(calls.iter().map(|it| it.position_mm))
        .collect();
    marks_mm.retain(|it| (first.position_mm..=last.position_mm).contains(it));
    marks_mm.sort_unstable();
    marks_mm.dedup();

    let (running_s, peaks_kmh) = shortest(calls, limits, &marks_mm);
    let mut clock = Clock::default();
    let (mut leaving, mut stops) = (vec![], vec![]);
    let mut waiting = calls.iter().enumerate().peekable();
    for (&mark_mm, reached_in_s) in marks_mm.iter().zip([0.0].into_iter().chain(running_s)) {
        clock.steps.push((reached_in_s, 0.0));
        while let Some((index, call)) = waiting.next_if(|it| it.1.position_mm == mark_mm) {
            stops.push(clock.steps.len() - 1);
            clock.fix(call.arrival_s, index);
            clock.steps.push((0.0, call.dwell_s));
            clock.fix(call.departure_s, index);
        }
        leaving.push(clock.steps.len() - 1);
    }
    clock.settle(stretch, 1.0);
    let Clock { times_s, too_soon, .. } = clock;
    Some(Timing {
        marks_mm,
        leaving_s: leaving.into_iter().map(|it| times_s[it]).collect(),
        peaks_kmh,
        stops_s: stops.into_iter().map(|it| (times_s[it], times_s[it + 1])).collect(),
        too_soon,
    })
}

/// The shortest time and the highest speed between each mark and the next.
fn shortest(calls: &[Call], limits: &[Limit], marks_mm: &[i64]) -> (Vec<f64>, Vec<f64>) {
    let mark = |position_mm: i64| marks_mm.partition_point(|&it| it < position_mm);
    let legs: Vec<(&Call, f64)> = marks_mm
        .windows(2)
        .map(|ends| {
            let call = calls.partition_point(|it| it.position_mm < ends[1]) - 1;
            (&calls[call], (ends[1] - ends[0]) as f64 / 1000.0)
        })
        .collect();
    let mut tops: Vec<f64> = legs.iter().map(|it| it.0.top_kmh * KMH).collect();
    for limit in limits {
        for top in tops.iter_mut().take(mark(limit.to_mm)).skip(mark(limit.from_mm)) {
            *top = top.min(limit.speed_kmh * KMH);
        }
    }
    let top = |leg: usize| tops.get(leg).copied().unwrap_or(f64::INFINITY);
    let mut speeds: Vec<f64> =
        (0..marks_mm.len()).map(|it| top(it.wrapping_sub(1)).min(top(it))).collect();
    calls.iter().filter(|it| it.halts).for_each(|it| speeds[mark(it.position_mm)] = 0.0);
    let after = |speed: f64, rate: f64, metres: f64| (speed * speed + 2.0 * rate * metres).sqrt();
    for (leg, (it, metres)) in legs.iter().enumerate() {
        speeds[leg + 1] = speeds[leg + 1].min(after(speeds[leg], it.acceleration_m_s2, *metres));
    }
    for (leg, (it, metres)) in legs.iter().enumerate().rev() {
        speeds[leg] = speeds[leg].min(after(speeds[leg + 1], it.braking_m_s2, *metres));
    }
    let timed = legs.iter().enumerate().map(|(leg, (it, metres))| {
        let (start, end) = (speeds[leg], speeds[leg + 1]);
        let (up, down) = (it.acceleration_m_s2, it.braking_m_s2);
        let free =
            (2.0 * up * down * metres + down * start.powi(2) + up * end.powi(2)) / (up + down);
        let peak = tops[leg].min(free.sqrt());
        let way = |speed: f64, rate: f64| (peak.powi(2) - speed.powi(2)) / (2.0 * rate);
        let cruise = metres - way(start, up) - way(end, down);
        (((peak - start) / up + (peak - end) / down + cruise / peak).max(0.0), peak / KMH)
    });
    timed.unzip()
}

/// Steps of running and standing. The timetable's times stand, and running time gives way.
#[derive(Default)]
struct Clock {
    steps: Vec<(f64, f64)>,
    /// The end of each step, as far as it is settled.
    times_s: Vec<f64>,
    too_soon: Vec<(usize, f64, f64)>,
}

impl Clock {
    /// The last step ends at this time.
    fn fix(&mut self, time_s: Option<f64>, call: usize) {
        let (Some(time_s), first) = (time_s, self.times_s.len()) else { return };
        let Some(before_s) = self.times_s.last() else {
            return self.times_s.resize(self.steps.len(), time_s);
        };
        let pending = self.steps[first..].iter();
        let (running_s, standing_s) = pending.fold((0.0, 0.0), |a, it| (a.0 + it.0, a.1 + it.1));
        let (given_s, needed_s) = (time_s - before_s, running_s + standing_s);
        if running_s > 0.0 && needed_s > given_s + TOLERANCE_S {
            self.too_soon.push((call, time_s, needed_s - given_s));
        }
        if running_s > 0.0 && given_s > standing_s {
            self.settle((given_s - standing_s) / running_s, 1.0);
        } else {
            let share = if needed_s > 0.0 { given_s / needed_s } else { 0.0 };
            self.settle(share, share);
        }
        if let Some((last, others)) = self.times_s[first..].split_last_mut() {
            others.iter_mut().for_each(|it| *it = it.min(time_s));
            *last = time_s;
        }
    }

    fn settle(&mut self, running: f64, standing: f64) {
        for (running_s, standing_s) in &self.steps[self.times_s.len()..] {
            let before_s = self.times_s[self.times_s.len() - 1];
            self.times_s.push(before_s + running_s * running + standing_s * standing);
        }
    }
}
