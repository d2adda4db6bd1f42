//! An earlier revision as a start for the search.

use std::collections::HashMap;

use railkernel_core::occupation::{Event, Mark};

use super::stage::{Kind, Stage};
use super::translation::Translation;
use super::trip::leaving_ms;

impl Translation {
    /// Each train on the routes that it has now, in the order that an earlier revision gave it.
    ///
    /// `revised` has that revision's marks for some trips, by their own clocks. The solver works
    /// out the times anew, and finds other places for the trains that no longer fit.
    pub fn following(&self, revised: &HashMap<usize, Vec<Mark>>) -> Vec<Event> {
        let mut times = HashMap::new();
        for (trip, zero) in self.zeros.iter().enumerate() {
            for (place, _, stage) in self.places(trip) {
                let marks = revised.get(&trip).filter(|it| !stage.is_past && !it.is_empty());
                let time = marks.map_or(stage.due, |it| self.started(stage, it));
                times.entry(place).or_insert(zero + time.max(stage.claim));
            }
        }
        let mut events = vec![];
        for (train, operations) in self.problem.trains.iter().enumerate() {
            let onward = |&it: &usize| operations[it].successors.first().copied();
            let mut time = 0;
            for operation in std::iter::successors(Some(0), onward) {
                time = *times.get(&(train, operation)).unwrap_or(&time);
                time = time.max(operations[operation].earliest);
                events.push(Event { time, train, operation });
            }
        }
        events.sort_unstable_by_key(|it| (it.time, it.train, it.operation));
        events
    }

    /// When an earlier revision has a trip start one of the stages on its present routes.
    fn started(&self, stage: &Stage, marks: &[Mark]) -> i64 {
        if stage.kind == Kind::Origin && stage.next_call == Some(0) {
            return self.clock.of_ms(marks[0].arrival_ms);
        }
        let stops = marks.iter().any(|it| it.position_mm == stage.begin_mm && it.speed_mm_s == 0);
        self.clock.of_ms(leaving_ms(marks, stage.begin_mm) as i64)
            - if stops { 0 } else { stage.lead }
    }
}
