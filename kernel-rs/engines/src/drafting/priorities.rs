//! Which trains are to go first where routes merge.

use foldhash::HashMap;

use super::Draft;
use super::draft::Section;

const DAY_S: i64 = 86_400;
const MAX_LOOKED_AT: usize = 50;

/// A train's departure toward a signal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Approach {
    time_of_day_s: u32,
    draft: u32,
    section: u16,
}

/// A train has priority if it takes another route to the same signal shortly before.
#[derive(Default)]
pub struct Priorities {
    window_s: f64,
    /// For each draft, the number of its time zone.
    zones: Vec<usize>,
    /// By the point at which routes end and by time zone, where trains come by several routes.
    toward: HashMap<(usize, usize), Vec<Approach>>,
}

impl Priorities {
    pub fn new(drafts: &[Draft], window_s: f64) -> Self {
        let mut numbers = HashMap::default();
        let mut zone_of = |zone| {
            let next = numbers.len();
            *numbers.entry(zone).or_insert(next)
        };
        let zones: Vec<usize> = drafts.iter().map(|draft| zone_of(&draft.run().zone)).collect();
        let mut first_start = HashMap::default();
        let mut toward: HashMap<_, Vec<_>> = HashMap::default();
        for (draft, &zone) in drafts.iter().zip(&zones) {
            for route in draft.sections.iter().map(|section| draft.route(section)) {
                if *first_start.entry((route.end, zone)).or_insert(route.start) != route.start {
                    toward.entry((route.end, zone)).or_default();
                }
            }
        }
        for ((draft, &zone), number) in drafts.iter().zip(&zones).zip(0..) {
            for (section, index) in draft.sections.iter().zip(0..) {
                if let Some(approaches) = toward.get_mut(&(draft.route(section).end, zone)) {
                    let time_of_day_s = i64::from(section.departure_s).rem_euclid(DAY_S) as u32;
                    approaches.push(Approach { time_of_day_s, draft: number, section: index });
                }
            }
        }
        toward.values_mut().for_each(|approaches| approaches.sort_unstable());
        Self { window_s, zones, toward }
    }

    /// Up to two trains, the nearest first. Each runs on every day of this one.
    pub fn ahead_of<'a>(
        &self,
        drafts: &'a [Draft],
        number: usize,
        section: &Section,
    ) -> Vec<&'a str> {
        let (run, route) = (drafts[number].run(), drafts[number].route(section));
        let Some(approaches) = self.toward.get(&(route.end, self.zones[number])) else {
            return vec![];
        };
        let departure_s = i64::from(section.departure_s);
        let (day, time_s) = (departure_s.div_euclid(DAY_S), departure_s.rem_euclid(DAY_S));
        let (today, evening_before) = approaches
            .split_at(approaches.partition_point(|it| i64::from(it.time_of_day_s) < time_s));
        let earlier = today
            .iter()
            .rev()
            .map(|it| (it, 0))
            .chain(evening_before.iter().rev().map(|it| (it, 1)));
        let mut trains = vec![];
        for (approach, days_back) in earlier.take(MAX_LOOKED_AT) {
            let before_s = time_s - i64::from(approach.time_of_day_s) + days_back * DAY_S;
            if before_s as f64 > self.window_s || trains.len() == 2 {
                break;
            }
            let other = &drafts[approach.draft as usize];
            let (ahead, theirs) = (other.run(), &other.sections[usize::from(approach.section)]);
            let days_later = day - days_back - i64::from(theirs.departure_s).div_euclid(DAY_S);
            let is_rival = other.route(theirs).start != route.start && ahead.train != run.train;
            if is_rival
                && run.days.iter().all(|day| ahead.days.contains(day + days_later))
                && !trains.contains(&&*ahead.train)
            {
                trains.push(&*ahead.train);
            }
        }
        trains
    }
}
