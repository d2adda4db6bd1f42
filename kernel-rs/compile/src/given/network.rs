//! Tracks, and everything laid over them.

use super::json::{self, Field, Located, Opaque, Reader, record, words};
use super::train::every_attribute;
use super::{Attributes, Direction, Name, RollingStock, UnreadField};

words! { NetworkFormat { Network = "railkernel-network" } }
words! { End { Begin = "begin", End = "end" } }
words! { SignalKind { Main = "main", Distant = "distant", Shunting = "shunting" } }

record! {
    Location {
        track: Name,
        offset_mm: i64,
        direction: Option<Direction> = None,
        name: Option<Name> = None,
    }
}

record! { TrackEnd { track: Name, end: End } }

record! { Span { track: Name, from_mm: i64, to_mm: i64 } where |it| it.from_mm != it.to_mm }

record! {
    AttributeRange {
        from_mm: i64,
        to_mm: i64,
        direction: Option<Direction> = None,
        attributes: Attributes,
    }
    where |it| it.from_mm < it.to_mm
}

record! {
    SpeedLimit {
        from_mm: i64,
        to_mm: i64,
        direction: Option<Direction> = None,
        speed_kmh: f64,
        tag: Option<Name> = None,
        routes: Option<Vec<Name>> = None,
        other_tags: Vec<Name> = vec![],
        except_tags: Vec<Name> = vec![],
        within: Option<Vec<Name>> = None,
    }
    where |it| it.from_mm < it.to_mm && (1.0..=1000.0).contains(&it.speed_kmh)
}

record! {
    Gradient { from_mm: i64, to_mm: i64, per_mille: f64 }
    where |it| it.from_mm < it.to_mm && it.per_mille.abs() <= 1000.0
}

record! {
    Curve { from_mm: i64, to_mm: i64, radius_m: f64 }
    where |it| it.from_mm < it.to_mm && (10.0..=1e7).contains(&it.radius_m)
}

record! {
    UnreadRange {
        field: Name,
        attributes: Vec<Name> = every_attribute(),
        times: bool = true,
        from_mm: i64 = 0,
        to_mm: Option<i64> = None,
        direction: Option<Direction> = None,
    }
    where |it| it.to_mm.is_none_or(|to_mm| it.from_mm < to_mm)
}

record! {
    Track {
        id: Name,
        name: Option<Name> = None,
        length_mm: i64,
        operating_point: Option<Name> = None,
        attributes: Attributes = Attributes::default(),
        ranges: Vec<AttributeRange> = vec![],
        speed_limits: Vec<SpeedLimit> = vec![],
        gradients: Vec<Gradient> = vec![],
        curves: Vec<Curve> = vec![],
        unread_fields: Vec<UnreadRange> = vec![],
        coordinates: Vec<[f64; 2]> = vec![],
        usual_direction: Option<Direction> = None,
        siding: bool = false,
        source: Option<Name> = None,
        section: Option<Opaque> = None,
    }
    where |it| it.length_mm > 0
        && it.ranges.len().max(it.speed_limits.len()) <= 10_000
        && it.gradients.len().max(it.curves.len()) <= 100_000
        && it.unread_fields.len().max(it.coordinates.len()) <= 100_000
        && it.coordinates.iter().all(|[east, north]| east.abs() <= 180.0 && north.abs() <= 90.0)
}

record! { Connection { a: TrackEnd, b: TrackEnd, position: Option<Name> = None } }

record! {
    ClearancePoint { track: Name, end: End, distance_mm: i64 }
    where |it| it.distance_mm <= 1_000_000
}

record! {
    Switch {
        id: Name,
        kind: Option<Name> = None,
        connections: Vec<Connection>,
        clearance_points: Vec<ClearancePoint> = vec![],
    }
    where |it| (1..=100).contains(&it.connections.len()) && it.clearance_points.len() <= 200
}

record! {
    Signal {
        id: Name,
        name: Option<Name> = None,
        track: Name,
        offset_mm: i64,
        direction: Direction,
        kind: SignalKind = SignalKind::Main,
        announces: Vec<Name> = vec![],
        blocks_ahead: Option<i64> = None,
        overlap: Vec<Span> = vec![],
    }
    where |it| it.announces.len() <= 100
        && it.blocks_ahead.is_none_or(|blocks| (1..=10).contains(&blocks))
        && it.overlap.len() <= 1000
}

record! { Detector { id: Name, track: Name, offset_mm: i64 } }

record! { TrackCircuit { id: Name, spans: Vec<Span> } where |it| !it.spans.is_empty() }

record! { SwitchPosition { switch: Name, position: Name } }

record! {
    Route {
        id: Name,
        path: Vec<Span>,
        entry: Option<Name> = None,
        exit: Option<Name> = None,
        overlap: Vec<Span> = vec![],
        equipped: Option<bool> = None,
        control_area: Option<Name> = None,
        flank_switches: Vec<SwitchPosition> = vec![],
        flank_areas: Vec<Span> = vec![],
        unread_fields: Vec<UnreadField> = vec![],
    }
    where |it| (1..=1000).contains(&it.path.len())
        && it.overlap.len().max(it.flank_areas.len()) <= 1000
        && it.flank_switches.len() <= 100
        && it.unread_fields.len() <= 10_000
}

record! {
    OperatingPoint {
        id: Name,
        name: Option<Name> = None,
        aliases: Vec<Name> = vec![],
        locations: Vec<Location> = vec![],
        tracks: Vec<Opaque> = vec![],
    }
    where |it| it.locations.len() <= 1000
}

record! {
    StationPath {
        id: Name,
        operating_point: Name,
        path: Vec<Span>,
        stop: Option<Location> = None,
        freight_stop: Option<Location> = None,
        signals: Option<Vec<Name>> = None,
    }
    where |it| (1..=1000).contains(&it.path.len())
        && it.signals.as_ref().is_none_or(|signals| signals.len() <= 1000)
}

record! { ControlArea { id: Name, name: Option<Name> = None, version: Name = "1".into() } }

record! {
    Network {
        format: NetworkFormat = NetworkFormat::Network,
        version: i64 = 1,
        name: Option<Name> = None,
        tracks: Vec<Located<Track>>,
        switches: Vec<Switch> = vec![],
        signals: Vec<Signal> = vec![],
        detectors: Vec<Detector> = vec![],
        track_circuits: Vec<TrackCircuit> = vec![],
        routes: Vec<Located<Route>> = vec![],
        operating_points: Vec<Located<OperatingPoint>> = vec![],
        station_paths: Located<Vec<StationPath>> = Located::default(),
        control_areas: Vec<ControlArea> = vec![],
        traction_units: Located<Vec<RollingStock>> = Located::default(),
    }
    where |it| it.version == 1
}

impl Network {
    /// The network of a document whose objects are each plain. They may yet contradict each other.
    pub fn of_plain(document: &[u8]) -> Option<Self> {
        json::read(document).and_then(|(network, is_plain)| is_plain.then_some(network))
    }

    pub fn of_model(json: &[u8]) -> Option<Self> {
        json::read(json).map(|(network, _)| network)
    }
}
