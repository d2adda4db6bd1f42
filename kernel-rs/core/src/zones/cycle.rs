//! The decision on one frame. Mirrors `reference/zones/cycle.py`.

use std::collections::{BTreeMap, BTreeSet};

use super::corridor::Corridor;
use super::frame::{Detection, Frame, ObjectAssessment};
use super::geometry::{Cuboid, Piece, box_contact};
use super::landmarks::{self, BufferStop};
use super::rules::{self, Dimensions, NO_ZONE, Response, Traits, larger, smaller};
use super::tracking::{Sight, Track, matched};
use super::{Parameters, sizes};

const MAX_OBJECTS: usize = 1000;
const MAX_TRACKS: usize = 5000;
const MAX_POINTS: usize = 10_000;
const CREEP_SHARE: f64 = 0.8;
const CREPT_SHARE: f64 = 0.9;

/// Everything that is decided on one frame.
#[derive(Debug, Clone)]
pub struct Verdict {
    pub response: Response,
    pub stop_within_m: Option<f64>,
    pub hazards: Vec<&'static str>,
    pub assessments: Vec<ObjectAssessment>,
    pub size: Option<Dimensions>,
    pub path_m: f64,
    pub creep_mps: Option<f64>,
}

/// What is kept from frame to frame.
#[derive(Debug, Clone, Default)]
struct Memory {
    time_s: Option<f64>,
    tracks: Vec<Track>,
    path: Option<(Corridor, f64)>,
    zone_3_m: f64,
    ended: Vec<Track>,
}

/// Decides frame after frame, for one train.
#[derive(Debug, Clone)]
pub struct ObstacleMonitor {
    p: Parameters,
    memory: Memory,
}

/// What all objects of a frame are judged against.
struct Scene<'a> {
    p: &'a Parameters,
    frame: &'a Frame,
    size: Dimensions,
    corridor: &'a Corridor,
    past_halt_m: f64,
    buffer: Option<BufferStop>,
    is_barred: bool,
}

impl ObstacleMonitor {
    pub fn new(p: Parameters) -> Self {
        Self { p, memory: Memory::default() }
    }

    /// `halt_at_m` is the odometer reading at which the train is to halt anyway, or NaN.
    pub fn decide(&mut self, frame: Option<&Frame>, now_s: f64, halt_at_m: f64) -> Verdict {
        let (p, memory) = (&self.p, &mut self.memory);
        let Some(frame) = frame else {
            return verdict(vec!["missing-frame"], vec![], None, 0.0);
        };
        if frame.objects.len().max(frame.landmarks.len()).max(frame.motions.len()) > MAX_OBJECTS
            || frame.path.len().max(frame.cant_m.len()) > MAX_POINTS
        {
            return verdict(vec!["overload"], vec![], None, 0.0);
        }

        let (gradient, uncertainty_m) = (frame.gradient_permille, frame.uncertainty_m);
        let (is_sound, can_brake) = (frame.is_sound(), rules::can_brake(p, gradient));
        let laid = || Corridor::lay(p, &frame.path, &frame.cant_m, uncertainty_m);
        let corridor = is_sound.then(laid).flatten();
        let size = (is_sound && can_brake)
            .then(|| rules::dimensions(p, frame.speed_mps, gradient, uncertainty_m));
        let path_m = corridor.as_ref().map(Corridor::length_m);
        let (assessments, buffer, is_barred) = match size.zip(corridor) {
            Some((size, corridor)) => {
                let size = rules::not_shrunk(&size, memory.zone_3_m);
                let scene = Scene::new(p, frame, size, &corridor, halt_at_m - frame.position_m);
                let found = (scene.assess(memory), scene.buffer, scene.is_barred);
                memory.path = Some((corridor, frame.position_m));
                found
            }
            None => (frame.objects.iter().map(unplaced).collect(), None, false),
        };

        let room_m =
            buffer.map_or(f64::INFINITY, |it| rules::buffer_room_m(p, it.ahead_m, uncertainty_m));
        let follows =
            memory.time_s.is_none_or(|it| frame.time_s > it && frame.time_s - it <= p.frame_gap_s);
        let is_fresh = (0.0..=p.frame_age_s).contains(&(now_s - frame.time_s));
        let is_short =
            size.zip(path_m).is_some_and(|(size, path_m)| rules::is_path_short(&size, path_m));
        let overruns = |size| rules::is_too_fast_for_buffer(p, &size, frame.speed_mps, room_m);
        let is_overloaded = memory.tracks.len() > MAX_TRACKS;
        let hazards = [
            ("overload", is_overloaded),
            ("late-frame", !(follows && is_fresh)),
            ("bad-data", !(is_sound && frame.are_objects_sound())),
            ("path-unknown", is_sound && path_m.is_none()),
            ("path-short", is_short && buffer.is_none()),
            ("buffer-stop", size.is_some_and(overruns)),
            ("path-barred", is_barred),
            ("too-fast", is_sound && rules::is_too_fast(p, frame.speed_mps)),
            ("too-steep", is_sound && !can_brake),
            ("no-supervision", frame.full_supervision != Some(true)),
            ("level-crossing", frame.level_crossing != Some(false)),
            ("passengers", frame.passengers != Some(false)),
        ];
        if frame.time_s.is_finite() {
            memory.time_s = Some(frame.time_s);
        }
        if is_overloaded {
            memory.tracks.clear();
        }
        let named = hazards.into_iter().filter_map(|(name, holds)| holds.then_some(name));
        let verdict = verdict(named.collect(), assessments, size, path_m.unwrap_or(0.0));
        if size.is_some() { with_braking_point(p, frame, verdict, room_m) } else { verdict }
    }
}

fn with_braking_point(p: &Parameters, frame: &Frame, verdict: Verdict, room_m: f64) -> Verdict {
    let before_m = rules::stand_off_m(p, frame.gradient_permille, frame.uncertainty_m);
    let creep_m = room_m - rules::overrun_m(p, frame.gradient_permille, 0.0) - rules::jitter_m(p);
    let buffer_mps = p.buffer_speed_kmh / 3.6;
    let must_slow = room_m < f64::INFINITY && frame.speed_mps > buffer_mps * CREPT_SHARE;
    let stop_within_m = verdict
        .assessments
        .iter()
        .filter(|it| it.calls_for_brake())
        .map(|it| it.ahead_m.unwrap_or(0.0) - before_m)
        .chain(must_slow.then_some(creep_m))
        .reduce(smaller)
        .map(|it| larger(it, 0.0));
    let creep_mps = (creep_m <= rules::jitter_m(p)).then_some(buffer_mps * CREEP_SHARE);
    Verdict { stop_within_m, creep_mps, ..verdict }
}

fn unplaced(seen: &Detection) -> ObjectAssessment {
    let id = seen.id.clone();
    if !seen.cuboid.is_box() {
        return ObjectAssessment { id, zone: 1, ..ObjectAssessment::default() };
    }
    let zone = if seen.person && !seen.authorised { 4 } else { NO_ZONE };
    ObjectAssessment { id, zone, cuboid: Some(seen.cuboid), ..ObjectAssessment::default() }
}

impl<'a> Scene<'a> {
    fn new(
        p: &'a Parameters,
        frame: &'a Frame,
        size: Dimensions,
        corridor: &'a Corridor,
        halt_m: f64,
    ) -> Self {
        let bar = landmarks::buffer_stop(p, corridor, &frame.landmarks);
        let buffer =
            bar.filter(|it| halt_m.is_finite() && it.ahead_m > halt_m + rules::ARRIVED_WITHIN_M);
        let is_barred = buffer.is_none() && bar.is_some_and(|it| it.ahead_m <= size.zone_1_m);
        let mut past_halt_m = f64::INFINITY;
        if halt_m.is_finite() {
            let untripped_m = rules::untripped_m(p, frame.gradient_permille, frame.uncertainty_m);
            past_halt_m = larger(halt_m, 0.0) + larger(p.stand_off_m, untripped_m);
        }
        Self { p, frame, size, corridor, past_halt_m, buffer, is_barred }
    }

    /// Tracks and assesses the objects of this frame in their order, then the held ones by id.
    fn assess(&self, memory: &mut Memory) -> Vec<ObjectAssessment> {
        let Self { p, frame, corridor, .. } = *self;
        let mut before = std::mem::take(&mut memory.tracks);
        if let Some((old, old_m)) = &memory.path {
            for track in &mut before {
                track.carry_over((old, *old_m), (corridor, frame.position_m));
            }
        }
        let sound = frame.motions.iter().filter(|it| it.is_sound());
        let motions: BTreeMap<_, _> = sound.map(|it| (it.id.as_str(), it)).collect();
        let placed = || frame.objects.iter().filter(|it| it.cuboid.is_box());
        let places: Vec<_> = placed().map(|it| corridor.locate(it.cuboid.x, it.cuboid.y)).collect();
        let sights: Vec<_> =
            placed().zip(&places).map(|(it, &at)| Sight::new(it, frame, at)).collect();
        let numbers = matched(p, &before, &sights);
        memory.ended.retain(|it| it.is_recent(frame.time_s));
        let (mut judged, mut continued) = (Vec::new(), BTreeSet::new());
        for ((sight, number), place) in sights.into_iter().zip(numbers).zip(places) {
            let earlier = number.and_then(|it| before.get(it));
            let motion = motions.get(sight.seen.id.as_str()).copied();
            let mut track =
                Track::follow(p, before.iter().chain(&memory.ended), earlier, sight, motion);
            let (assessment, is_explained) =
                self.judge(&track, track.last.seen.cuboid, place, false);
            track.is_explained = is_explained;
            memory.tracks.push(track);
            judged.push(assessment);
            if earlier.is_some_and(|it| it.is_explained || !is_explained) {
                continued.extend(number);
            }
        }
        let mut in_order = judged.into_iter();
        let mut assessments: Vec<_> = frame
            .objects
            .iter()
            .map(|it| {
                it.cuboid
                    .is_box()
                    .then(|| in_order.next())
                    .flatten()
                    .unwrap_or_else(|| unplaced(it))
            })
            .collect();

        let (ids, mut held) = (frame.ids(), Vec::new());
        for (number, track) in before.into_iter().enumerate() {
            if !continued.contains(&number) && track.is_held(p, frame.time_s) {
                let it = track.presumed(p, frame, corridor);
                let (assessment, _) = self.judge(&track, it, corridor.locate(it.x, it.y), true);
                memory.tracks.push(track);
                if assessment.calls_for_brake() || !ids.contains(assessment.id.as_str()) {
                    held.push(assessment);
                }
            } else if !continued.contains(&number) {
                memory.ended.push(track);
            }
        }
        memory.ended.drain(..memory.ended.len().saturating_sub(MAX_TRACKS));
        held.sort_by(|a, b| a.id.cmp(&b.id));
        assessments.append(&mut held);
        let is_braking = assessments.iter().any(ObjectAssessment::calls_for_brake);
        memory.zone_3_m = if is_braking { self.size.zone_3_m } else { 0.0 };
        memory.tracks.sort_by(Track::order);
        assessments
    }

    /// An object's assessment, and whether it is tiny, track equipment or on the map.
    fn judge(
        &self,
        track: &Track,
        it: Cuboid,
        (centre_m, offset_m, piece): (f64, f64, &Piece),
        held: bool,
    ) -> (ObjectAssessment, bool) {
        let (p, seen, pieces) = (self.p, &track.last.seen, self.corridor.pieces());
        let known = if held { &[] } else { self.frame.landmarks.as_slice() };
        let is_body = seen.person || sizes::is_body(p, &seen.cuboid, &track.last.piece);
        let span = sizes::span(p, &it, piece, is_body);
        let contact = box_contact(p, &self.size, pieces, &it, span);
        let structure = landmarks::is_structure(p, pieces, &it, piece, known);
        let is_buffer = |stop: BufferStop| landmarks::is_buffer_stop(p, &it, piece, &stop.cuboid);
        let fixture = known.iter().any(|mapped| landmarks::is_low_fixture(p, &it, piece, mapped))
            || (!held && self.buffer.is_some_and(is_buffer));
        let is_fixed = (structure || fixture) && !sizes::may_be_person(p, &it, piece);
        let traits = Traits {
            tiny: seen.cuboid.is_tiny(p),
            walker_sized: (p.shortest_walker_m..=p.tallest_walker_m).contains(&it.height),
            approaching: track.approaching && !is_fixed,
            equipment: !held && sizes::is_equipment(p, &it, piece, self.size.widening_m),
            structure,
            in_gauge: structure && landmarks::is_in_gauge(p, pieces, &it, piece, span),
            fixture,
            past_halt: contact.path_m >= self.past_halt_m,
            person: seen.person,
            authorised: seen.authorised,
        };
        let (zone, mapped) = (rules::zone(&self.size, contact, traits), rules::is_filtered(traits));
        let assessment = ObjectAssessment {
            id: seen.id.clone(),
            zone,
            cuboid: Some(it),
            ahead_m: Some(match zone {
                1 | 3 => contact.path_m,
                2 => contact.strip_m,
                _ => centre_m,
            }),
            offset_m: Some(offset_m),
            closing_mps: track.closing_mps,
            held,
            mapped,
            overhead: matches!(zone, 1 | 3) && it.bottom_m() > piece.high_m + p.roof_m,
        };
        (assessment, mapped || ((traits.equipment || traits.tiny) && !seen.person))
    }
}

fn verdict(
    hazards: Vec<&'static str>,
    assessments: Vec<ObjectAssessment>,
    size: Option<Dimensions>,
    path_m: f64,
) -> Verdict {
    let first = rules::first_response(!hazards.is_empty());
    let response = assessments.iter().map(|it| it.zone).fold(first, rules::respond);
    Verdict { response, stop_within_m: None, hazards, assessments, size, path_m, creep_mps: None }
}
