//! The speed limits along a route. Mirrors `steering/compile/profiles.py`.

use std::collections::BTreeSet;

use railkernel_core::steering::{Stretch, UNLIMITED_KMH};

use crate::Ground;
use crate::given::{Direction, Name, SpeedLimit};

const ROUNDING_KMH: f64 = 0.0005;

/// From and to in millimetres, and the speed in km/h.
pub type Limit = (i64, i64, f64);

/// A speed as plans write it: rounded up to whole km/h, and at least 1.
pub fn whole_kmh(speed_kmh: f64) -> i64 {
    ((speed_kmh - ROUNDING_KMH).ceil() as i64).max(1)
}

impl Ground {
    fn limits_on(&self, track: usize) -> impl Iterator<Item = &SpeedLimit> {
        self.layout.network.tracks[track].speed_limits.iter().chain(&self.track(track).slowed)
    }

    /// Tells `found` each limit that holds on these stretches of a route, from their start.
    pub fn limits(
        &self,
        route: &str,
        stretches: &[Stretch],
        tag: Option<&str>,
        mut found: impl FnMut(Limit),
    ) {
        let is_among =
            |names: &[Name], name: Option<&str>| names.iter().any(|it| Some(&**it) == name);
        let mut begin_mm = 0;
        for &Stretch { track, from_mm, to_mm, .. } in stretches {
            let (low_mm, high_mm) = (from_mm.min(to_mm), from_mm.max(to_mm));
            for limit in self.limits_on(track) {
                let ends_mm = [low_mm.max(limit.from_mm), high_mm.min(limit.to_mm)];
                if ends_mm[0] < ends_mm[1]
                    && Direction::sign(limit.direction) * (to_mm - from_mm) >= 0
                    && (limit.tag.is_none()
                        || limit.tag.as_deref() == tag
                        || is_among(&limit.other_tags, tag))
                    && !is_among(&limit.except_tags, tag)
                    && limit.routes.as_ref().is_none_or(|routes| is_among(routes, Some(route)))
                    && limit
                        .within
                        .as_ref()
                        .is_none_or(|names| self.keeps_to(stretches, names, track))
                {
                    let [a, b] = ends_mm.map(|end_mm| begin_mm + (end_mm - from_mm).abs());
                    found((a.min(b), a.max(b), limit.speed_kmh));
                }
            }
            begin_mm += high_mm - low_mm;
        }
    }

    /// Whether the stretches use only these tracks within the operating point of `track`.
    fn keeps_to(&self, stretches: &[Stretch], names: &[Name], track: usize) -> bool {
        let tracks = &self.layout.network.tracks;
        let used = stretches.iter().map(|it| &tracks[it.track]);
        used.filter(|it| it.operating_point == tracks[track].operating_point)
            .all(|it| names.contains(&it.id))
    }

    /// The highest speed that is allowed anywhere on a route: with no tag, and with each.
    pub(crate) fn top_speeds(
        &self,
        route: &str,
        stretches: &[Stretch],
    ) -> Vec<(Option<String>, i64)> {
        let mut tags = BTreeSet::new();
        for limit in stretches.iter().flat_map(|it| self.limits_on(it.track)) {
            tags.insert(limit.tag.as_deref());
            tags.extend(limit.other_tags.iter().chain(&limit.except_tags).map(|tag| Some(&**tag)));
        }
        let route_mm = stretches.iter().map(Stretch::length_mm).sum();
        let top_speed = |tag: Option<&str>| {
            let mut limits = vec![];
            self.limits(route, stretches, tag, |limit| limits.push(limit));
            (tag.map(String::from), top_kmh(limits, route_mm))
        };
        tags.into_iter().map(top_speed).collect()
    }
}

/// The limit that, with those below it, first covers the whole route.
fn top_kmh(mut limits: Vec<Limit>, route_mm: i64) -> i64 {
    limits.sort_by_key(|limit| limit.0);
    let covers = |most_kmh: f64| {
        let slower = limits.iter().filter(|limit| limit.2 <= most_kmh);
        let reach = |reached_mm: i64, it: &Limit| {
            if it.0 <= reached_mm { reached_mm.max(it.1) } else { reached_mm }
        };
        slower.fold(0, reach) >= route_mm
    };
    let mut speeds_kmh: Vec<f64> = limits.iter().map(|limit| limit.2).collect();
    speeds_kmh.sort_by(f64::total_cmp);
    let first = speeds_kmh.partition_point(|&kmh| !covers(kmh));
    speeds_kmh.get(first).map_or(UNLIMITED_KMH, |&kmh| whole_kmh(kmh))
}
