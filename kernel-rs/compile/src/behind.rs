//! The track behind a route's entry, on which a train may stand at its origin or after reversing.
//! Mirrors `steering/compile/behind.py`.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::sync::Arc;

use foldhash::HashSet;
use railkernel_core::Error;
use railkernel_core::steering::{BLANK_TRACK, Place, Points, Rear, Route, Run, Stretch};

use crate::layout::{Point, reversed};
use crate::{Ground, Span, UNKNOWN};

const MAX_LEAD_IN_MM: i64 = 2_000_000;

impl Ground {
    /// Gives a rear to each route on which one of these runs may start, and a lead-in and a rear
    /// to each by which it may leave a reversal.
    pub(crate) fn add_track_behind(&mut self, runs: &[Run]) -> Result<(), Error> {
        self.remove_track_behind()?;
        let lengths_mm = runs.iter().flat_map(|run| &run.phases).filter_map(|it| it.length_mm);
        let longest_mm = lengths_mm.max().unwrap_or(1).max(1);
        let reversals =
            runs.iter().flat_map(|run| &run.checkpoints).filter(|it| it.reversal.is_some());
        let near =
            self.tracks_near(reversals.flat_map(|it| &it.places), longest_mm + MAX_LEAD_IN_MM);
        let led_in = self.routes_over(near);
        let origins = runs.iter().flat_map(|run| &run.checkpoints[0].places);
        let starting = self.routes_over(origins.map(|place| place.track).collect());
        for &index in led_in.union(&starting) {
            let (mut route, entry) =
                (self.routes.at(index)?.clone(), self.layout.paths[index][0].start());
            if led_in.contains(&index) {
                route.lead_in = self.lead_in(index);
            }
            let lead_in_mm: i64 = route.lead_in.iter().map(Stretch::length_mm).sum();
            route.rear = self.rear(entry, longest_mm + lead_in_mm);
            let points = self.points_behind(entry);
            Arc::make_mut(&mut self.with_rears).push((index, points.is_some()));
            route.points.splice(0..0, points);
            route.points.shrink_to_fit();
            self.routes.replace(index, route)?;
        }
        Ok(())
    }

    /// Takes back what `add_track_behind` gave.
    pub(crate) fn remove_track_behind(&mut self) -> Result<(), Error> {
        for &(index, has_points) in std::mem::take(&mut self.with_rears).iter() {
            let mut route =
                Route { rear: vec![], lead_in: vec![], ..self.routes.at(index)?.clone() };
            route.points.drain(..usize::from(has_points));
            self.routes.replace(index, route)?;
        }
        Ok(())
    }

    fn routes_over(&self, tracks: HashSet<usize>) -> BTreeSet<usize> {
        tracks.into_iter().flat_map(|track| self.routes.over(track)).copied().collect()
    }

    /// The tracks that come within reach of any of these places.
    fn tracks_near<'a>(
        &self,
        places: impl Iterator<Item = &'a Place>,
        reach_mm: i64,
    ) -> HashSet<usize> {
        let both_ways =
            |&place| [1, -1].map(|direction| Reverse((0, Point { direction, ..place })));
        let (mut queue, mut seen) =
            (BinaryHeap::from_iter(places.flat_map(both_ways)), HashSet::default());
        while let Some(Reverse((away_mm, point))) = queue.pop() {
            if away_mm <= reach_mm && seen.insert(point) {
                let far = self.layout.track_end(point);
                let further_mm = away_mm + (far.offset_mm - point.offset_mm).abs();
                queue.extend(self.layout.beyond(far).iter().map(|&it| Reverse((further_mm, it))));
            }
        }
        seen.into_iter().map(|point| point.track).collect()
    }

    /// The plain track up to an entry. It ends short of any points, main signal or other entry.
    fn lead_in(&self, route: usize) -> Vec<Stretch> {
        let (layout, barriers) = (&self.layout, self.layout.barriers());
        let signal =
            layout.network.routes[route].entry.as_ref().and_then(|it| barriers.signals.get(it));
        let mut back = reversed(signal.copied().unwrap_or(layout.paths[route][0].start()));
        let (mut found, mut left_mm, mut seen) = (vec![], MAX_LEAD_IN_MM, HashSet::default());
        while left_mm > 0 && seen.insert(back) {
            let far = layout.track_end(back);
            let offsets_mm =
                barriers.offsets_mm.get(&(back.track, -back.direction)).into_iter().flatten();
            let distances_mm =
                offsets_mm.map(|offset_mm| (offset_mm - back.offset_mm) * back.direction);
            // A head that stands exactly at another signal has yet to pass it.
            let to_barrier_mm = distances_mm.filter(|&it| it >= i64::from(found.is_empty())).min();
            let length_mm = (far.offset_mm - back.offset_mm).abs().min(left_mm);
            let length_mm = to_barrier_mm.map_or(length_mm, |it| length_mm.min((it - 1).max(0)));
            if length_mm > 0 {
                let from_mm = back.offset_mm + back.direction * length_mm;
                let span = Span { track: back.track, from_mm, to_mm: back.offset_mm };
                found.splice(0..0, self.track(back.track).stood_on(span));
            }
            let is_at_points = !found.is_empty() && layout.points_clearance_mm(far).is_some();
            match layout.beyond(far) {
                &[onward] if to_barrier_mm.is_none() && !is_at_points => back = onward,
                _ => break,
            }
            left_mm -= length_mm;
        }
        found
    }

    /// The nearest points behind an entry, if there are any.
    fn points_behind(&self, entry: Point) -> Option<Points> {
        let (mut point, mut at_mm, mut seen) = (reversed(entry), 0, HashSet::default());
        while seen.insert(point) {
            let far = self.layout.track_end(point);
            at_mm -= (far.offset_mm - point.offset_mm).abs();
            if let Some(clearance_mm) = self.layout.points_clearance_mm(far) {
                return Some(Points { at_mm, clear_mm: at_mm + clearance_mm });
            }
            point = *self.layout.beyond(far).first()?;
        }
        None
    }

    /// The stretches behind an entry, as far back as the longest train reaches.
    ///
    /// Nothing says by which way the train came, so every way counts.
    fn rear(&mut self, entry: Point, longest_mm: i64) -> Vec<Rear> {
        let layout = Arc::clone(&self.layout);
        let waiting = |behind_mm, point: Point| {
            Reverse((behind_mm, &layout.network.tracks[point.track].id, point))
        };
        let mut queue = BinaryHeap::from([waiting(0, reversed(entry))]);
        let (mut rear, mut seen) = (vec![], HashSet::default());
        while let Some(Reverse((mut behind_mm, _, point))) = queue.pop() {
            if behind_mm >= longest_mm || !seen.insert(point) {
                continue;
            }
            let far = layout.track_end(point);
            let span = Span { track: point.track, from_mm: far.offset_mm, to_mm: point.offset_mm };
            let stretches =
                if far == point { vec![] } else { self.track(point.track).stood_on(span) };
            for &stretch in stretches.iter().rev() {
                rear.extend((behind_mm < longest_mm).then_some(Rear { stretch, behind_mm }));
                behind_mm += stretch.length_mm();
            }
            if behind_mm < longest_mm && (self.is_open(far) || layout.beyond(far).is_empty()) {
                rear.push(Rear { stretch: self.outside(far, longest_mm - behind_mm), behind_mm });
            }
            queue.extend(layout.beyond(far).iter().map(|&onward| waiting(behind_mm, onward)));
        }
        rear.shrink_to_fit();
        rear
    }

    fn is_open(&self, end: Point) -> bool {
        self.open_ends.binary_search(&end).is_ok()
    }

    /// Track beyond the network's end: like the last inside it, but with no known platform.
    ///
    /// Beyond an open end, nothing is known of it.
    fn outside(&mut self, end: Point, length_mm: i64) -> Stretch {
        let (track, to_mm) = (end.track, end.offset_mm);
        let inside = self.track(track).stood_on(Span {
            track,
            from_mm: to_mm,
            to_mm: to_mm - end.direction,
        });
        let like = if self.is_open(end) { BLANK_TRACK } else { inside[0].row };
        let cells = self.vocabulary.track_columns.iter().zip(&self.table.rows[like]);
        let is_kept = |attribute| !self.vocabulary.of_stops.contains(attribute);
        let values: Vec<_> =
            cells.map(|(it, &value)| if is_kept(it) { value } else { UNKNOWN }).collect();
        let row =
            self.table.find(&values).unwrap_or_else(|| Arc::make_mut(&mut self.table).add(values));
        Stretch { track, from_mm: to_mm + end.direction * length_mm, to_mm, row }
    }
}
