//! The decision on one frame. Mirrors `reference/zones/cycle.py`.

use std::collections::{BTreeMap, BTreeSet};

use super::Parameters;
use super::corridor::Corridor;
use super::geometry::{Cuboid, Point, box_contact, is_plausible};
use super::rules::{self, Dimensions, NO_ZONE, Response, Traits, smaller};
use super::tracking::{Detection, Track};

const MAX_OBJECTS: usize = 1000;
const MAX_TRACKS: usize = 5000;
const MAX_POINTS: usize = 10_000;
const LATEST_S: f64 = 1e11;
const LONGEST_RUN_M: f64 = 1e9;

#[derive(Debug, Clone)]
pub struct Frame {
    pub time_s: f64,
    pub position_m: f64,
    pub speed_mps: f64,
    pub gradient_permille: f64,
    pub path: Vec<Point>,
    pub objects: Vec<Detection>,
    pub landmarks: Vec<Cuboid>,
    pub uncertainty_m: f64,
    pub full_supervision: Option<bool>,
    pub level_crossing: Option<bool>,
    pub passengers: Option<bool>,
}

#[derive(Debug, Clone, Default)]
pub struct Sighting {
    pub id: String,
    pub zone: u8,
    pub cuboid: Option<Cuboid>,
    pub ahead_m: Option<f64>,
    pub offset_m: Option<f64>,
    pub closing_mps: f64,
    pub held: bool,
    pub mapped: bool,
    pub overhead: bool,
}

#[derive(Debug, Clone)]
pub struct Verdict {
    pub response: Response,
    pub stop_within_m: Option<f64>,
    pub hazards: Vec<&'static str>,
    pub sightings: Vec<Sighting>,
    pub size: Option<Dimensions>,
    pub path_m: f64,
}

#[derive(Debug, Clone)]
pub struct Lookout {
    p: Parameters,
    time_s: Option<f64>,
    tracks: BTreeMap<String, Track>,
}

impl Frame {
    fn is_sound(&self) -> bool {
        self.time_s.abs() <= LATEST_S
            && self.position_m.abs() <= LONGEST_RUN_M
            && is_plausible(&[self.speed_mps, self.gradient_permille, self.uncertainty_m])
            && smaller(self.speed_mps, self.uncertainty_m) >= 0.0
            && is_plausible(self.path.as_flattened())
            && self.landmarks.iter().all(Cuboid::is_box)
    }
}

impl Lookout {
    pub fn new(p: Parameters) -> Self {
        Self { p, time_s: None, tracks: BTreeMap::new() }
    }

    pub fn decide(&mut self, frame: Option<&Frame>, now_s: f64) -> Verdict {
        let p = &self.p.clone();
        let Some(frame) = frame else {
            return verdict(p, vec!["missing-frame"], vec![], None, 0.0);
        };
        if frame.objects.len().max(frame.landmarks.len()) > MAX_OBJECTS
            || frame.path.len() > MAX_POINTS
        {
            return verdict(p, vec!["overload"], vec![], None, 0.0);
        }

        let is_sound = frame.is_sound();
        let can_brake = rules::can_brake(p, frame.gradient_permille);
        let corridor = if is_sound { Corridor::lay(p, &frame.path) } else { None };
        let size = (is_sound && can_brake).then(|| {
            rules::dimensions(p, frame.speed_mps, frame.gradient_permille, frame.uncertainty_m)
        });
        let placed = size.as_ref().zip(corridor.as_ref());
        let sightings = match placed {
            Some((size, corridor)) => self.sight(size, corridor, frame),
            None => frame.objects.iter().map(unplaced).collect(),
        };

        let path_m = corridor.as_ref().map_or(0.0, Corridor::length_m);
        let follows =
            self.time_s.is_none_or(|it| frame.time_s > it && frame.time_s - it <= p.frame_gap_s);
        let is_fresh = (0.0..=p.frame_age_s).contains(&(now_s - frame.time_s));
        let ids: BTreeSet<&str> = frame.objects.iter().map(|it| it.id.as_str()).collect();
        let are_boxes = frame.objects.iter().all(|it| it.cuboid.is_box());
        let is_overloaded = self.tracks.len() > MAX_TRACKS;
        let hazards = [
            ("overload", is_overloaded),
            ("late-frame", !(follows && is_fresh)),
            ("bad-data", !(is_sound && ids.len() == frame.objects.len() && are_boxes)),
            ("path-unknown", is_sound && corridor.is_none()),
            ("path-short", placed.is_some_and(|(size, _)| path_m < size.zone_1_m)),
            ("too-fast", is_sound && frame.speed_mps > p.top_speed_kmh / 3.6),
            ("too-steep", is_sound && !can_brake),
            ("no-supervision", frame.full_supervision != Some(true)),
            ("level-crossing", frame.level_crossing != Some(false)),
            ("passengers", frame.passengers != Some(false)),
        ];
        if frame.time_s.is_finite() {
            self.time_s = Some(frame.time_s);
        }
        if is_overloaded {
            self.tracks.clear();
        }
        let named = hazards.into_iter().filter_map(|(name, holds)| holds.then_some(name));
        verdict(p, named.collect(), sightings, size, path_m)
    }

    fn sight(&mut self, size: &Dimensions, corridor: &Corridor, frame: &Frame) -> Vec<Sighting> {
        let (p, before) = (&self.p, std::mem::take(&mut self.tracks));
        let mut sightings = Vec::with_capacity(frame.objects.len());
        for seen in &frame.objects {
            if seen.cuboid.is_box() {
                let mut track = Track::follow(p, before.get(&seen.id), seen, frame, corridor);
                sightings.push(judge(p, size, corridor, &mut track, frame, false));
                self.tracks.insert(seen.id.clone(), track);
            } else {
                sightings.push(unplaced(seen));
            }
        }
        for (id, mut track) in before {
            if !self.tracks.contains_key(&id) && track.is_held(p, frame.time_s) {
                sightings.push(judge(p, size, corridor, &mut track, frame, true));
                self.tracks.insert(id, track);
            }
        }
        sightings
    }
}

fn unplaced(seen: &Detection) -> Sighting {
    let id = seen.id.clone();
    if !seen.cuboid.is_box() {
        return Sighting { id, zone: 1, ..Sighting::default() };
    }
    let zone = if seen.person && !seen.authorised { 4 } else { NO_ZONE };
    Sighting { id, zone, cuboid: Some(seen.cuboid), ..Sighting::default() }
}

fn judge(
    p: &Parameters,
    size: &Dimensions,
    corridor: &Corridor,
    track: &mut Track,
    frame: &Frame,
    held: bool,
) -> Sighting {
    let (seen, size) = (&track.seen, &rules::not_shrunk(size, track.zone_3_m));
    let it = if held { track.presumed(p, frame, corridor) } else { seen.cuboid };
    let contact = box_contact(p, size, corridor.pieces(), &it);
    let traits = Traits {
        tiny: seen.cuboid.is_tiny(p),
        walker_sized: (p.shortest_walker_m..=p.tallest_walker_m).contains(&it.height),
        approaching: track.is_approaching(p),
        mapped: track.mapped,
        person: seen.person,
        authorised: seen.authorised,
    };
    let zone = rules::zone(size, contact, traits);
    track.zone_3_m = if matches!(zone, 1..=3) { size.zone_3_m } else { 0.0 };
    let (centre_m, offset_m, piece) = corridor.locate(it.x, it.y);
    Sighting {
        id: seen.id.clone(),
        zone,
        cuboid: Some(it),
        ahead_m: Some(match zone {
            1 | 3 => contact.path_m,
            2 => contact.strip_m,
            _ => centre_m,
        }),
        offset_m: Some(offset_m),
        closing_mps: track.closing_mps(),
        held,
        mapped: rules::is_filtered(contact, traits),
        overhead: matches!(zone, 1 | 3) && it.bottom_m() > piece.high_m + p.roof_m,
    }
}

fn verdict(
    p: &Parameters,
    hazards: Vec<&'static str>,
    sightings: Vec<Sighting>,
    size: Option<Dimensions>,
    path_m: f64,
) -> Verdict {
    let first = rules::first_response(!hazards.is_empty());
    let response = sightings.iter().map(|it| it.zone).fold(first, rules::respond);
    let stop_within_m = sightings
        .iter()
        .filter(|it| matches!(it.zone, 1..=3))
        .map(|it| rules::stop_within_m(p, it.ahead_m.unwrap_or(0.0)))
        .reduce(smaller);
    Verdict { response, stop_within_m, hazards, sightings, size, path_m }
}
