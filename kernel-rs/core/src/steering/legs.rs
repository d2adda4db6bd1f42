//! Cuts a chain of routes where the train reverses. The tail of one leg is the head of the next.
//! Mirrors `reference/steering/legs.py`.

use std::borrow::Cow;

use super::{Checkpoint, Journey, Laid, Place, Points, Rear, Route, Run, Stretch, Visit};
use crate::criteria::{Pairs, Truth};
use crate::error::{Error, find};

/// The routes from the origin or a reversal to the next reversal or the destination.
#[derive(Debug)]
pub struct Leg<'a> {
    pub first_section: usize,
    pub journey: Journey,
    /// After a reversal, the first is that reversal again, at the place of the new head.
    pub visits: Vec<Visit<'a>>,
    /// Added to the leg's positions, it gives ones that count on from leg to leg.
    pub shift_mm: i64,
}

/// A run on a chain of routes. A run that does not reverse is one leg.
#[derive(Debug)]
pub struct Legs<'a> {
    pub legs: Vec<Leg<'a>>,
    /// For each checkpoint, its section and its visit, with positions that count on.
    pub visits: Vec<(usize, Visit<'a>)>,
}

impl<'a> Legs<'a> {
    /// A leg ends with the route on which the train reverses. If that call is missed, or no route
    /// follows, the leg goes on to the end of the chain.
    pub fn cut(routes: &[Option<&Route>], run: &'a Run) -> Result<Self, Error> {
        let mut cut = Self { legs: Vec::new(), visits: Vec::with_capacity(run.checkpoints.len()) };
        let (mut first_section, mut head) = (0, None);
        loop {
            let reversal = cut.visits.last().map(|&(_, visit)| visit);
            let mut onward = routes.get(first_section..).unwrap_or_default().to_vec();
            let departing = onward.first().copied().flatten().map(|route| from_head(route, head));
            if let Some(first) = onward.first_mut() {
                *first = departing.as_deref();
            }
            let journey = Journey::lay(&onward);
            let start = reversal.map(|visit| journey.departure(visit.checkpoint, head));
            let later = run.checkpoints.get(cut.visits.len()..).unwrap_or_default();
            let mut visits = journey.visits(start, later);
            let shift_mm = reversal.zip(start).map_or(0, |(arrived, start)| {
                arrived.position_mm.saturating_sub(start.position_mm)
            });
            let reverses = |(_, visit): &(usize, &Visit)| visit.checkpoint.reversal.is_some();
            let turn = visits.iter().enumerate().skip(1).find(reverses).map(|(at, &it)| (at, it));
            let count = |visit: &Visit| journey.section_at(visit.position_mm).saturating_add(1);
            let Some((last, turn)) = turn.filter(|(_, it)| it.found && count(it) < onward.len())
            else {
                cut.push(Leg { first_section, journey, visits, shift_mm });
                return Ok(cut);
            };
            onward.truncate(count(&turn));
            visits.truncate(last.saturating_add(1));
            let journey = Journey::lay(&onward);
            head = journey.new_head(run, &turn)?;
            cut.push(Leg { first_section, journey, visits, shift_mm });
            first_section = first_section.saturating_add(onward.len());
        }
    }

    fn push(&mut self, leg: Leg<'a>) {
        for &visit in leg.visits.iter().skip(usize::from(!self.legs.is_empty())) {
            let section = leg.journey.section_at(visit.position_mm);
            let position_mm = visit.position_mm.saturating_add(leg.shift_mm);
            let laid = visit.laid.map(|laid| Laid {
                begin_mm: laid.begin_mm.saturating_add(leg.shift_mm),
                end_mm: laid.end_mm.saturating_add(leg.shift_mm),
                ..laid
            });
            let moved = Visit { position_mm, laid, ..visit };
            self.visits.push((leg.first_section.saturating_add(section), moved));
        }
        self.legs.push(leg);
    }

    /// For each section, the verdict of all criteria and of where the train stands.
    pub fn verdicts(&self, pairs: &Pairs, run: &Run) -> Result<Vec<Truth>, Error> {
        let mut verdicts = Vec::new();
        for leg in &self.legs {
            verdicts.extend(leg.journey.verdicts(pairs, run, 0, 0, &leg.visits)?);
        }
        Ok(verdicts)
    }

    /// For each section, the lower of the top speeds of its route and of the train on it.
    pub fn top_speeds_kmh(&self, routes: &[Option<&Route>], run: &Run) -> Result<Vec<i64>, Error> {
        let mut speeds_kmh = Vec::with_capacity(routes.len());
        for leg in &self.legs {
            let end = leg.first_section.saturating_add(leg.journey.ends_mm.len());
            let own = routes.get(leg.first_section..end).unwrap_or_default();
            speeds_kmh.extend(leg.journey.top_speeds_kmh(own, run, &leg.visits)?);
        }
        Ok(speeds_kmh)
    }
}

impl Journey {
    /// The stretch that leads on from a position.
    pub(super) fn under(&self, position_mm: i64) -> Option<&Laid> {
        self.laid.iter().find(|laid| (laid.begin_mm..laid.end_mm).contains(&position_mm))
    }

    /// Where the tail of a train that reverses at this visit stands, facing the other way.
    ///
    /// The train is the one after any change there, and 1 mm long if its length is unknown.
    pub fn new_head(&self, run: &Run, visit: &Visit) -> Result<Option<Place>, Error> {
        let length_mm = find(&run.phases, visit.checkpoint.phase, "phase")?.length_mm.unwrap_or(1);
        let tail_mm = visit.position_mm.saturating_sub(length_mm);
        Ok(self.under(tail_mm).map(|laid| {
            let Stretch { track, from_mm, to_mm, .. } = laid.stretch;
            let sign = to_mm.saturating_sub(from_mm).signum();
            let into_mm = tail_mm.saturating_sub(laid.begin_mm);
            let offset_mm = from_mm.saturating_add(into_mm.saturating_mul(sign));
            Place { track, offset_mm, direction: sign.saturating_neg() }
        }))
    }

    /// The visit with which a train leaves a reversal. Its head must be on the first route.
    pub fn departure<'c>(&self, checkpoint: &'c Checkpoint, head: Option<Place>) -> Visit<'c> {
        let mut first_route = self.laid.iter().take_while(|laid| laid.section == 0);
        let pass = first_route.find_map(|laid| {
            Some((laid.begin_mm.saturating_add(laid.stretch.reach_mm(head.as_ref()?)?), *laid))
        });
        let (position_mm, laid) = pass.unzip();
        Visit { checkpoint, found: laid.is_some(), position_mm: position_mm.unwrap_or(0), laid }
    }
}

/// The route, lengthened back to a head that stands on its lead-in; or else as it is.
pub fn from_head(route: &Route, head: Option<Place>) -> Cow<'_, Route> {
    let Some(head) = head else { return Cow::Borrowed(route) };
    let is_under =
        |it: &Stretch| it.reach_mm(&head).is_some_and(|into_mm| into_mm < it.length_mm());
    let index = route.lead_in.iter().position(is_under);
    let Some((behind, [under, ahead @ ..])) =
        index.and_then(|it| route.lead_in.split_at_checked(it))
    else {
        return Cow::Borrowed(route);
    };
    let mut stretches = vec![Stretch { from_mm: head.offset_mm, ..*under }];
    stretches.extend(ahead);
    let (added_mm, lead_in_mm) = (total_mm(&stretches), total_mm(&route.lead_in));
    stretches.extend(&route.stretches);

    let (mut rear, mut behind_mm) = (Vec::new(), 0_i64);
    let passed = Stretch { to_mm: head.offset_mm, ..*under };
    for &stretch in [&passed].into_iter().chain(behind.iter().rev()).filter(|it| it.length_mm() > 0)
    {
        rear.push(Rear { stretch, behind_mm });
        behind_mm = behind_mm.saturating_add(stretch.length_mm());
    }
    for &Rear { stretch, behind_mm } in &route.rear {
        if behind_mm.saturating_add(stretch.length_mm()) > lead_in_mm {
            rear.push(Rear {
                stretch,
                behind_mm: behind_mm.max(lead_in_mm).saturating_sub(added_mm),
            });
        }
    }
    let moved = |points: &Points| Points {
        at_mm: points.at_mm.saturating_add(added_mm),
        clear_mm: points.clear_mm.saturating_add(added_mm),
    };
    let points = route.points.iter().map(moved).collect();
    Cow::Owned(Route { stretches, rear, points, ..route.clone() })
}

fn total_mm(stretches: &[Stretch]) -> i64 {
    stretches.iter().map(Stretch::length_mm).fold(0, i64::saturating_add)
}
