//! A run's routes by the distance that its head covers, which counts on through reversals.

use railkernel_compile::{Ground, Span};
use railkernel_core::steering::{Legs, Route, Stretch};

use super::Slopes;
use crate::running_time::Limit;

/// A route, or its lead-in. Around a reversal, only a part of it is driven.
struct Laid<'a> {
    route: &'a str,
    stretches: &'a [Stretch],
    entry_mm: i64,
    /// The range of the leg that it belongs to.
    since_mm: i64,
    until_mm: i64,
}

/// What a run meets along its way.
pub struct Layout<'a> {
    /// Where the head leaves each route. It leaves one on which it reverses at that place.
    pub ends_mm: Vec<i64>,
    laid: Vec<Laid<'a>>,
}

impl<'a> Layout<'a> {
    pub fn new(routes: &[&'a Route], Legs { legs, .. }: &Legs) -> Self {
        let mut layout = Self { ends_mm: vec![], laid: vec![] };
        for (number, leg) in legs.iter().enumerate() {
            let own = &routes[leg.first_section..][..leg.journey.ends_mm.len()];
            let position_mm = |visit: usize| leg.shift_mm + leg.visits[visit].position_mm;
            let since_mm = if number == 0 { 0 } else { position_mm(0) };
            let until_mm =
                if number + 1 == legs.len() { i64::MAX } else { position_mm(leg.visits.len() - 1) };
            // A limit that is for certain routes does not hold before their entry.
            let lead_in = (number > 0).then_some(("", &own[0].lead_in[..]));
            let parts =
                lead_in.into_iter().chain(own.iter().map(|it| (&it.id[..], &it.stretches[..])));
            let whole_mm: i64 = parts.clone().map(|(_, stretches)| length_mm(stretches)).sum();
            let mut entry_mm = leg.shift_mm + leg.journey.ends_mm[own.len() - 1] - whole_mm;
            for (route, stretches) in parts {
                layout.laid.push(Laid { route, stretches, entry_mm, since_mm, until_mm });
                entry_mm += length_mm(stretches);
            }
            layout
                .ends_mm
                .extend(leg.journey.ends_mm.iter().map(|it| until_mm.min(leg.shift_mm + it)));
        }
        layout
    }

    /// The speed limits for the head. They hold for `tail_mm` beyond their ends.
    pub fn limits(&self, ground: &Ground, tag: Option<&str>, tail_mm: i64) -> Vec<Limit> {
        let mut limits = Vec::with_capacity(2 * self.laid.len());
        for it in &self.laid {
            ground.limits(it.route, it.stretches, tag, |(from_mm, to_mm, speed_kmh)| {
                let from_mm = it.since_mm.max(it.entry_mm + from_mm);
                let to_mm = it.until_mm.min(it.entry_mm + to_mm + tail_mm);
                limits.extend((from_mm < to_mm).then_some(Limit { from_mm, to_mm, speed_kmh }));
            });
        }
        limits
    }

    /// Rising positions, each with the climb in per mille from there on.
    pub fn slopes(&self, slopes: &Slopes) -> Vec<(i64, f64)> {
        let span = |&Stretch { track, from_mm, to_mm, .. }| Span { track, from_mm, to_mm };
        let mut placed = vec![];
        for it in &self.laid {
            let own = slopes.along(it.stretches.iter().map(span)).into_iter();
            let own =
                own.map(|(at_mm, per_mille)| (it.since_mm.max(it.entry_mm + at_mm), per_mille));
            placed.extend(own.take_while(|slope| slope.0 < it.until_mm));
        }
        placed
    }
}

fn length_mm(stretches: &[Stretch]) -> i64 {
    stretches.iter().map(Stretch::length_mm).sum()
}
