//! Which trains are to go first where routes merge.

use std::num::NonZeroU32;

use foldhash::HashMap;

use super::Draft;

const DAY_S: i32 = 86_400;
const MAX_LOOKED_AT: usize = 50;

/// A train's departure toward a signal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Approach {
    time_of_day_s: i32,
    draft: u32,
    section: u16,
    /// How many days after the run's start it is.
    day: i16,
    /// The point at which its route starts.
    start: u32,
}

/// Gives each section its priority trains: up to two, the nearest first.
///
/// A train has priority if it takes another route to the same signal shortly before, and runs on
/// every day of this one.
pub fn add_priorities(drafts: &mut [Draft], window_s: f64) {
    for mut approaches in toward_each_signal(drafts) {
        if approaches.iter().all(|it| it.start == approaches[0].start) {
            continue;
        }
        approaches.sort_unstable();
        for it in &approaches {
            let ahead = ahead_of(it, &approaches, drafts, window_s);
            drafts[it.draft as usize].sections[usize::from(it.section)].ahead = ahead;
        }
    }
}

/// The approaches to each point at which routes end, apart for each time zone.
fn toward_each_signal(drafts: &[Draft]) -> Vec<Vec<Approach>> {
    let mut by_zone: HashMap<&str, HashMap<usize, Vec<Approach>>> = HashMap::default();
    for (draft, number) in drafts.iter().zip(0..) {
        let toward = by_zone.entry(&draft.run().zone).or_default();
        for (section, index) in draft.sections.iter().zip(0..) {
            let route = draft.route(section);
            toward.entry(route.end).or_default().push(Approach {
                time_of_day_s: section.departure_s.rem_euclid(DAY_S),
                draft: number,
                section: index,
                day: section.departure_s.div_euclid(DAY_S) as i16,
                start: route.start as u32,
            });
        }
    }
    by_zone.into_values().flat_map(HashMap::into_values).collect()
}

fn ahead_of(ours: &Approach, all: &[Approach], drafts: &[Draft], window_s: f64) -> Ahead {
    let first_later = all.partition_point(|it| it.time_of_day_s < ours.time_of_day_s);
    let (today, evening_before) = all.split_at(first_later);
    let earlier = today.iter().rev().map(|it| (it, 0));
    let earlier = earlier.chain(evening_before.iter().rev().map(|it| (it, 1))).take(MAX_LOOKED_AT);
    let is_near = |&(it, days_back): &(&Approach, i32)| {
        f64::from(ours.time_of_day_s - it.time_of_day_s + days_back * DAY_S) <= window_s
    };
    let run_of = |draft: u32| drafts[draft as usize].run();
    let goes_first = |&(theirs, days_back): &(&Approach, i32)| {
        let days_later = i64::from(ours.day - theirs.day) - i64::from(days_back);
        theirs.start != ours.start && {
            let (run, other) = (run_of(ours.draft), run_of(theirs.draft));
            other.train != run.train
                && run.days.iter().all(|it| other.days.contains(it + days_later))
        }
    };
    let mut rivals = earlier.take_while(is_near).filter(goes_first).map(|(it, _)| it.draft);
    let Some(first) = rivals.next() else { return Ahead::default() };
    Ahead::of(first, rivals.find(|&it| run_of(it).train != run_of(first).train))
}

/// The drafts of up to two trains.
#[derive(Clone, Copy, Default)]
pub struct Ahead([Option<NonZeroU32>; 2]);

impl Ahead {
    fn of(first: u32, second: Option<u32>) -> Self {
        Self([Some(first), second].map(|draft| NonZeroU32::new(draft? + 1)))
    }

    pub fn drafts(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().flatten().map(|it| it.get() as usize - 1)
    }
}
