//! Objects from frame to frame. Mirrors `reference/zones/tracking.py`.

use super::corridor::Corridor;
use super::geometry::{Cuboid, Piece, is_landmark, turned};
use super::rules::{larger, smaller};
use super::{Frame, Parameters};

const WINDOW_S: f64 = 1.0;
const MAX_EARLIER_FIXES: usize = 31;

#[derive(Debug, Clone)]
pub struct Detection {
    pub id: String,
    pub cuboid: Cuboid,
    pub person: bool,
    pub authorised: bool,
}

#[derive(Debug, Clone, Copy)]
struct Fix {
    time_s: f64,
    along_m: f64,
    left_m: f64,
}

#[derive(Debug, Clone)]
pub struct Track {
    pub seen: Detection,
    earlier: Vec<Fix>,
    last: Fix,
    piece: Piece,
    pub mapped: bool,
    pub zone_3_m: f64,
}

impl Track {
    pub fn follow(
        p: &Parameters,
        before: Option<&Self>,
        seen: &Detection,
        frame: &Frame,
        corridor: &Corridor,
    ) -> Self {
        let (ahead_m, left_m, &piece) = corridor.locate(seen.cuboid.x, seen.cuboid.y);
        let mut earlier: Vec<Fix> =
            before.iter().flat_map(|it| it.earlier.iter().chain([&it.last])).copied().collect();
        earlier.drain(..earlier.len().saturating_sub(MAX_EARLIER_FIXES));
        earlier.retain(|it| frame.time_s > it.time_s && frame.time_s - it.time_s <= WINDOW_S);
        let last = Fix { time_s: frame.time_s, along_m: frame.position_m + ahead_m, left_m };
        let mapped = frame.landmarks.iter().any(|it| is_landmark(p, &seen.cuboid, it));
        let zone_3_m = before.map_or(0.0, |it| it.zone_3_m);
        Self { seen: seen.clone(), earlier, last, piece, mapped, zone_3_m }
    }

    pub fn is_held(&self, p: &Parameters, time_s: f64) -> bool {
        time_s - self.last.time_s <= p.hold_s
    }

    pub fn is_approaching(&self, p: &Parameters) -> bool {
        self.earlier.iter().any(|it| {
            let since_s = self.last.time_s - it.time_s;
            self.nearer_m(it) >= larger(p.approach_m, p.approach_mps * since_s)
        })
    }

    pub fn closing_mps(&self) -> f64 {
        self.speed_mps(|first| self.nearer_m(first))
    }

    fn speed_mps(&self, since: impl Fn(&Fix) -> f64) -> f64 {
        self.earlier.first().map_or(0.0, |first| since(first) / (self.last.time_s - first.time_s))
    }

    fn nearer_m(&self, then: &Fix) -> f64 {
        let now_m = self.last.left_m;
        if now_m >= 0.0 { then.left_m - now_m } else { now_m - then.left_m }
    }

    pub fn presumed(&self, p: &Parameters, frame: &Frame, corridor: &Corridor) -> Cuboid {
        let (last, it) = (self.last, self.seen.cuboid);
        let unseen_s = larger(frame.time_s - last.time_s, 0.0);
        let walked_m = |mps| larger(-p.fast_walk_mps, smaller(mps, p.fast_walk_mps)) * unseen_s;
        let on_m = walked_m(self.speed_mps(|first| last.along_m - first.along_m));
        let left_m = walked_m(self.speed_mps(|first| last.left_m - first.left_m));
        let (x, y, piece) = corridor
            .place(last.along_m - frame.position_m + on_m / 2.0, last.left_m + left_m / 2.0);
        let yaw = it.yaw - self.piece.sin.atan2(self.piece.cos);
        let (longer_m, wider_m) = turned(on_m, left_m, yaw.cos(), yaw.sin());
        Cuboid {
            x,
            y,
            z: it.z - self.piece.low_m + piece.low_m,
            length: it.length + longer_m.abs(),
            width: it.width + wider_m.abs(),
            height: it.height,
            yaw: yaw + piece.sin.atan2(piece.cos),
        }
    }
}
