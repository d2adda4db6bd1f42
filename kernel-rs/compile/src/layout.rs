//! A network with its names resolved, and which track ends its switches join.
//! Mirrors `model/topology.py`.

use std::sync::OnceLock;

use foldhash::HashMap;
use railkernel_core::Error;
use railkernel_core::steering::Place;

use crate::given::{self, Direction, End, Name, Network, SignalKind};

/// A place and a direction of travel: 1 is up, -1 down and 0 either.
pub type Point = Place;

pub fn reversed(point: Point) -> Point {
    Point { direction: -point.direction, ..point }
}

/// Part of a track, travelled from `from_mm` to `to_mm`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Span {
    pub track: usize,
    pub from_mm: i64,
    pub to_mm: i64,
}

impl Span {
    pub fn length_mm(self) -> i64 {
        (self.to_mm - self.from_mm).abs()
    }

    pub fn direction(self) -> i64 {
        if self.to_mm > self.from_mm { 1 } else { -1 }
    }

    pub fn start(self) -> Point {
        Point { track: self.track, offset_mm: self.from_mm, direction: self.direction() }
    }

    pub fn end(self) -> Point {
        Point { offset_mm: self.to_mm, ..self.start() }
    }
}

/// What lies at one end of a track.
#[derive(Debug, Clone, Default)]
struct Joint {
    /// The starts of the tracks that follow.
    beyond: Vec<Point>,
    is_fork: bool,
    clearance_mm: i64,
}

/// The main signals, and all places that a lead-in may not reach back over.
#[derive(Debug, Default)]
pub struct Barriers {
    pub signals: HashMap<Name, Point>,
    /// By track and direction.
    pub offsets_mm: HashMap<(usize, i64), Vec<i64>>,
}

#[derive(Debug)]
pub struct Layout {
    pub network: Network,
    /// The path of each route.
    pub paths: Vec<Box<[Span]>>,
    track_by_id: HashMap<Name, usize>,
    lengths_mm: Vec<i64>,
    /// For each track, its begin and its end.
    joints: Vec<[Joint; 2]>,
    /// Filled by `pruned`, which a layout must be before anything is compiled from it.
    main_signals: Vec<(Name, Point)>,
    barriers: OnceLock<Barriers>,
}

impl Layout {
    pub fn new(network: Network) -> Result<Self, Error> {
        let tracks = &network.tracks;
        let mut layout = Self {
            paths: vec![],
            main_signals: vec![],
            track_by_id: tracks.iter().map(|it| it.id.clone()).zip(0..).collect(),
            lengths_mm: tracks.iter().map(|it| it.length_mm).collect(),
            joints: vec![Default::default(); tracks.len()],
            barriers: OnceLock::new(),
            network,
        };
        let misplaced = Error::Malformed("a switch or a route lies on no track of the network");
        layout.joints = layout.joined().ok_or(misplaced.clone())?;
        let path = |route: &given::Route| {
            let spans = route.path.iter().map(|span| layout.span(span));
            spans.collect::<Option<Box<[_]>>>().filter(|spans| !spans.is_empty())
        };
        let paths = layout.network.routes.iter().map(|route| path(route));
        layout.paths = paths.collect::<Option<_>>().ok_or(misplaced)?;
        Ok(layout)
    }

    fn joined(&self) -> Option<Vec<[Joint; 2]>> {
        fn at(joints: &mut [[Joint; 2]], end: Point) -> &mut Joint {
            &mut joints[end.track][usize::from(end.direction > 0)]
        }
        let mut joints = self.joints.clone();
        for switch in &self.network.switches {
            for mark in &switch.clearance_points {
                if let Some(end) = self.leaving(&mark.track, mark.end) {
                    let joint = at(&mut joints, end);
                    joint.clearance_mm = joint.clearance_mm.max(mark.distance_mm);
                }
            }
            let mut ways = vec![];
            for given::Connection { a, b, .. } in &switch.connections {
                ways.push([self.leaving(&a.track, a.end)?, self.leaving(&b.track, b.end)?]);
            }
            let forks = ways.iter().any(|&[a, b]| ways[0] != [a, b] && ways[0] != [b, a]);
            for [near, far] in ways.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
                let joint = at(&mut joints, near);
                joint.is_fork |= forks || !switch.clearance_points.is_empty();
                if !joint.beyond.contains(&reversed(far)) {
                    joint.beyond.push(reversed(far));
                }
            }
        }
        Some(joints)
    }

    /// Frees what only the digest and the check of consistency need: a fifth of a national network.
    pub fn pruned(mut self) -> Self {
        let signals = std::mem::take(&mut self.network.signals).into_iter();
        let placed = |it: given::Signal| {
            let point = self.point(&it.track, it.offset_mm, Direction::sign(Some(it.direction)))?;
            Some((it.id, point))
        };
        let main_signals = signals.filter(|it| it.kind == SignalKind::Main).filter_map(placed);
        self.main_signals = main_signals.collect();
        self.main_signals.shrink_to_fit();
        (self.network.track_circuits, self.network.detectors) = (vec![], vec![]);
        for route in &mut self.network.routes {
            (route.value.path, route.value.overlap) = (vec![], vec![]);
        }
        self
    }

    pub fn track_named(&self, id: &str) -> Option<usize> {
        self.track_by_id.get(id).copied()
    }

    pub fn length_mm(&self, track: usize) -> i64 {
        self.lengths_mm[track]
    }

    pub fn point(&self, track: &str, offset_mm: i64, direction: i64) -> Option<Point> {
        Some(Point { track: self.track_named(track)?, offset_mm, direction })
    }

    /// `None` if it does not lie on a track.
    pub fn span(&self, span: &given::Span) -> Option<Span> {
        let (track, from_mm, to_mm) = (self.track_named(&span.track)?, span.from_mm, span.to_mm);
        (from_mm.max(to_mm) <= self.length_mm(track)).then_some(Span { track, from_mm, to_mm })
    }

    /// The point at which a train runs off this end.
    pub fn leaving(&self, track: &str, end: End) -> Option<Point> {
        Some(self.track_end(self.point(track, 0, if end == End::End { 1 } else { -1 })?))
    }

    /// Where a train at this point runs off its track.
    pub fn track_end(&self, point: Point) -> Point {
        let offset_mm = if point.direction > 0 { self.length_mm(point.track) } else { 0 };
        Point { offset_mm, ..point }
    }

    fn joint(&self, point: Point) -> Option<&Joint> {
        let is_end = point.direction != 0 && self.track_end(point) == point;
        is_end.then(|| &self.joints[point.track][usize::from(point.direction > 0)])
    }

    /// The starts of the tracks that follow, if the point is at the end of its own.
    pub fn beyond(&self, point: Point) -> &[Point] {
        self.joint(point).map_or(&[], |joint| &joint.beyond)
    }

    /// How far the points reach onto which a train runs here; `None` at a plain joint, or none.
    pub fn points_clearance_mm(&self, point: Point) -> Option<i64> {
        let joint = self.joint(point)?;
        let merges = joint.beyond.iter().any(|&onward| self.beyond(reversed(onward)).len() > 1);
        (joint.is_fork || joint.beyond.len() > 1 || merges).then_some(joint.clearance_mm)
    }

    /// Whether a train gets from one to the other without moving.
    pub fn joins(&self, before: Point, after: Point) -> bool {
        before == after || self.beyond(before).contains(&after)
    }

    pub(crate) fn barriers(&self) -> &Barriers {
        self.barriers.get_or_init(|| {
            let mut barriers = Barriers::default();
            barriers.signals.extend(self.main_signals.iter().cloned());
            let entries = self.paths.iter().map(|path| path[0].start());
            for it in barriers.signals.values().copied().chain(entries) {
                barriers.offsets_mm.entry((it.track, it.direction)).or_default().push(it.offset_mm);
            }
            barriers
        })
    }
}
