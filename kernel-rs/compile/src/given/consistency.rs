//! Whether the objects of a network fit each other. Mirrors `flaws` in `model/network.py`.

use std::hash::Hash;

use foldhash::{HashMap, HashSet};

use super::{Direction, Location, Network, Route, Span, StationPath, Track};
use crate::layout::{Layout, Point};

/// A signal or detector: its place, its direction or 0, and whether it has an overlap.
type Marks<'a> = HashMap<&'a str, (Point, bool)>;

impl Layout {
    pub fn is_consistent(&self) -> bool {
        has_unique_ids(&self.network) && self.is_placed() && self.is_joined().is_some()
    }

    fn is_placed(&self) -> bool {
        let network = &self.network;
        let is_on = |track: &str, offset_mm| {
            self.track_named(track).is_some_and(|track| offset_mm <= self.length_mm(track))
        };
        let routes = network.routes.iter();
        let mut spans = (network.track_circuits.iter().flat_map(|it| &it.spans))
            .chain(routes.flat_map(|it| it.path.iter().chain(&it.overlap).chain(&it.flank_areas)))
            .chain(network.station_paths.iter().flat_map(|it| &it.path));
        let mut clearances = network.switches.iter().flat_map(|it| &it.clearance_points);
        let mut locations = network.operating_points.iter().flat_map(|it| &it.locations);
        network.tracks.iter().all(|track| holds_its_ranges(track))
            && spans.all(|it| is_on(&it.track, it.from_mm.max(it.to_mm)))
            && clearances.all(|it| is_on(&it.track, 0))
            && locations.all(|it| is_on(&it.track, it.offset_mm))
            && network.signals.iter().all(|it| is_on(&it.track, it.offset_mm))
            && network.detectors.iter().all(|it| is_on(&it.track, it.offset_mm))
    }

    fn is_joined(&self) -> Option<()> {
        let (network, mut marks) = (&self.network, Marks::default());
        for it in &network.signals {
            let point = self.point(&it.track, it.offset_mm, Direction::sign(Some(it.direction)))?;
            marks.insert(&it.id, (point, !it.overlap.is_empty()));
        }
        for it in &network.detectors {
            marks.insert(&it.id, (self.point(&it.track, it.offset_mm, 0)?, false));
        }
        let areas: HashSet<&str> = network.control_areas.iter().map(|it| &*it.id).collect();
        let points: HashSet<&str> = network.operating_points.iter().map(|it| &*it.id).collect();
        for route in &network.routes {
            self.check_route(route, &marks)?;
            holds(route.control_area.as_deref().map_or(areas.is_empty(), |it| areas.contains(it)))?;
        }
        for path in network.station_paths.iter() {
            holds(points.contains(&*path.operating_point))?;
            self.check_station_path(path, &marks)?;
        }
        Some(())
    }

    fn check_route(&self, route: &Route, marks: &Marks) -> Option<()> {
        let (first, last) = (self.span(route.path.first()?)?, self.span(route.path.last()?)?);
        for (name, end) in [(&route.entry, first.start()), (&route.exit, last.end())] {
            let Some(name) = name else { continue };
            let (mark, _) = *marks.get(&**name)?;
            let signs = [1, -1].into_iter().filter(|sign| [0, *sign].contains(&mark.direction));
            let mut views = signs.map(|direction| Point { direction, ..mark });
            holds(views.any(|view| self.joins(view, end) || self.joins(end, view)))?;
        }
        let needs_overlap =
            route.exit.as_deref().and_then(|it| marks.get(it)).is_some_and(|it| it.1);
        holds(!needs_overlap || !route.overlap.is_empty())?;
        self.check_spans(route.path.iter().chain(&route.overlap))
    }

    fn check_station_path(&self, path: &StationPath, marks: &Marks) -> Option<()> {
        for stop in path.stop.iter().chain(&path.freight_stop) {
            holds(path.path.iter().any(|span| lies_on(stop, span)))?;
        }
        holds(path.signals.iter().flatten().all(|name| marks.contains_key(&**name)))?;
        self.check_spans(path.path.iter())
    }

    fn check_spans<'a>(&self, spans: impl Iterator<Item = &'a Span>) -> Option<()> {
        let mut before = None;
        for span in spans {
            let span = self.span(span)?;
            holds(before.replace(span.end()).is_none_or(|end| self.joins(end, span.start())))?;
        }
        Some(())
    }
}

fn holds(is_so: bool) -> Option<()> {
    is_so.then_some(())
}

fn are_unique<T: Hash + Eq>(mut ids: impl Iterator<Item = T>) -> bool {
    let mut seen = HashSet::default();
    ids.all(|id| seen.insert(id))
}

fn has_unique_ids(network: &Network) -> bool {
    let (signals, detectors) = (network.signals.iter(), network.detectors.iter());
    let paths = network.station_paths.iter();
    are_unique(network.tracks.iter().map(|it| &it.id))
        && are_unique(network.switches.iter().map(|it| &it.id))
        && are_unique(signals.map(|it| &it.id).chain(detectors.map(|it| &it.id)))
        && are_unique(network.track_circuits.iter().map(|it| &it.id))
        && are_unique(network.routes.iter().map(|it| &it.id))
        && are_unique(network.operating_points.iter().map(|it| &it.id))
        && are_unique(paths.map(|it| format!("{} of {}", it.id, it.operating_point)))
        && are_unique(network.control_areas.iter().map(|it| &it.id))
        && are_unique(network.traction_units.iter().map(|it| &it.id))
}

fn holds_its_ranges(track: &Track) -> bool {
    let mut ends_mm = (track.ranges.iter().map(|it| it.to_mm))
        .chain(track.speed_limits.iter().map(|it| it.to_mm))
        .chain(track.gradients.iter().map(|it| it.to_mm))
        .chain(track.curves.iter().map(|it| it.to_mm))
        .chain(track.unread_fields.iter().map(|it| it.to_mm.unwrap_or(it.from_mm + 1)));
    ends_mm.all(|end_mm| end_mm <= track.length_mm)
}

fn lies_on(location: &Location, span: &Span) -> bool {
    let within = span.from_mm.min(span.to_mm)..=span.from_mm.max(span.to_mm);
    let faces = Direction::sign(location.direction) * (span.to_mm - span.from_mm) >= 0;
    location.track == span.track && within.contains(&location.offset_mm) && faces
}
