//! Rolling stock, and what a source states that no reader understood.

use super::json::{self, Field, Opaque, Reader, record};
use super::{Attributes, Name};

/// The top speed of a train that states none.
pub const USUAL_SPEED_KMH: f64 = 120.0;

pub(super) fn every_attribute() -> Vec<Name> {
    vec!["*".into()]
}

record! {
    UnreadField { field: Name, attributes: Vec<Name> = every_attribute(), times: bool = true }
}

record! {
    Resistance { a_n: f64 = 0.0, b_n_s_m: f64 = 0.0, c_n_s2_m2: f64 = 0.0 }
    where |it| [it.a_n, it.b_n_s_m, it.c_n_s2_m2].iter().all(|term| (0.0..=1e8).contains(term))
}

/// A figure of dynamics. One that is stated as the usual one equals it, and so leaves no trace in digests.
#[derive(Debug, Clone, Copy)]
pub struct Figure {
    pub value: f64,
    pub is_stated: bool,
}

impl Figure {
    fn usual(value: f64) -> Self {
        Self { value, is_stated: false }
    }

    pub fn stated(self) -> Option<f64> {
        self.is_stated.then_some(self.value)
    }
}

impl PartialEq for Figure {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl Field for Figure {
    fn read(reader: &mut Reader) -> Option<Self> {
        Some(Self { value: f64::read(reader)?, is_stated: true })
    }

    fn write(&self, out: &mut String) {
        self.value.write(out);
    }
}

record! {
    Dynamics {
        max_speed_kmh: Figure = Figure::usual(USUAL_SPEED_KMH),
        acceleration_m_s2: Figure = Figure::usual(0.5),
        braking_m_s2: Figure = Figure::usual(0.5),
        tractive_effort: Vec<[f64; 2]> = vec![],
        mass_kg: Option<f64> = None,
        rotating_mass_factor: Option<f64> = None,
        resistance: Option<Resistance> = None,
    }
    where |it| (1.0..=1000.0).contains(&it.max_speed_kmh.value)
        && [it.acceleration_m_s2, it.braking_m_s2].iter().all(|rate| (0.01..=10.0).contains(&rate.value))
        && is_effort(&it.tractive_effort)
        && it.mass_kg.is_none_or(|kg| (100.0..=1e9).contains(&kg))
        && it.rotating_mass_factor.is_none_or(|factor| (1.0..=3.0).contains(&factor))
}

fn is_effort(table: &[[f64; 2]]) -> bool {
    let is_pair = |[kmh, n]: &[f64; 2]| (0.0..=1000.0).contains(kmh) && (0.0..=1e8).contains(n);
    table.len() <= 2000 && table.iter().all(is_pair) && table.is_sorted_by(|a, b| a[0] < b[0])
}

record! {
    RollingStock {
        id: Name,
        attributes: Attributes = Attributes::default(),
        dynamics: Option<Dynamics> = None,
        traction_units: Vec<Name> = vec![],
        unread_fields: Vec<UnreadField> = vec![],
        used_for: Vec<Name> = vec![],
        vehicle_type: Option<Opaque> = None,
    }
    where |it| it.traction_units.len() <= 100
        && it.unread_fields.len().max(it.used_for.len()) <= 10_000
}

impl RollingStock {
    pub fn of_model(json: &[u8]) -> Option<Self> {
        json::read(json).map(|(stock, _)| stock)
    }
}
