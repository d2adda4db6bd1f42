//! The zones and the reaction to them. Mirrors `reference/zones/rules.py`.

use super::Parameters;

const GRAVITY_MPS2: f64 = 9.81;
const LEAST_BRAKING_MPS2: f64 = 0.05;
pub const NO_ZONE: u8 = 0;
pub const NO_BRAKE: u8 = 0;
pub const SERVICE: u8 = 1;
pub const EMERGENCY: u8 = 2;

#[derive(Debug, Clone, Copy)]
pub struct Dimensions {
    pub stopping_m: f64,
    pub zone_1_m: f64,
    pub zone_3_m: f64,
    pub widening_m: f64,
    pub zone_2_m: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Contact {
    pub path_m: f64,
    pub strip_m: f64,
    pub in_gauge: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Traits {
    pub tiny: bool,
    pub walker_sized: bool,
    pub approaching: bool,
    pub mapped: bool,
    pub person: bool,
    pub authorised: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Response {
    pub brake: u8,
    pub horn: bool,
    pub report: bool,
}

/// The larger of two numbers.
///
/// One instruction, where `f64::max` spends three on NaN, which is ruled out beforehand.
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

fn downhill_mps2(gradient_permille: f64) -> f64 {
    larger(-gradient_permille, 0.0) * GRAVITY_MPS2 / 1000.0
}

pub fn can_brake(p: &Parameters, gradient_permille: f64) -> bool {
    p.service_mps2 - downhill_mps2(gradient_permille) >= LEAST_BRAKING_MPS2
}

pub fn dimensions(
    p: &Parameters,
    speed_mps: f64,
    gradient_permille: f64,
    uncertainty_m: f64,
) -> Dimensions {
    let slope = downhill_mps2(gradient_permille);
    let lag_s = p.frame_gap_s + p.frame_age_s + p.reaction_s;
    let unbraked_s = lag_s + p.build_up_s;
    let peak_mps = speed_mps + p.speed_error_mps + p.traction_mps2 * lag_s + slope * unbraked_s;
    let braking_s = peak_mps / (p.emergency_mps2 - slope);
    let stopping_m = peak_mps * unbraked_s + peak_mps * braking_s / 2.0;
    let walked_m = p.fast_walk_mps * (p.hold_s + (unbraked_s + braking_s));
    let zone_1_m = stopping_m + walked_m + p.along_error_m + uncertainty_m + p.margin_m;

    let widening_m = p.across_error_m + uncertainty_m;
    let warned_s = lag_s + p.person_reaction_s;
    let leaving_s = warned_s + 2.0 * (p.half_width_m + widening_m) / p.slow_walk_mps;
    let to_leave_m = zone_1_m + (peak_mps + p.fast_walk_mps) * leaving_s;
    let service_s = p.service_delay_s + peak_mps / (p.service_mps2 - slope) / 2.0;
    let zone_3_m = larger(to_leave_m, peak_mps * service_s + p.stand_off_m);
    let zone_2_m = p.fast_walk_mps * warned_s + p.person_stop_m;
    Dimensions { stopping_m, zone_1_m, zone_3_m, widening_m, zone_2_m }
}

pub fn not_shrunk(size: &Dimensions, zone_3_m: f64) -> Dimensions {
    Dimensions { zone_3_m: larger(size.zone_3_m, zone_3_m), ..*size }
}

pub fn area(size: &Dimensions, contact: Contact) -> u8 {
    let beside = if contact.strip_m <= size.zone_3_m { 2 } else { NO_ZONE };
    let far = if contact.path_m <= size.zone_3_m { 3 } else { beside };
    if contact.path_m <= size.zone_1_m { 1 } else { far }
}

pub fn is_filtered(contact: Contact, it: Traits) -> bool {
    it.mapped && !it.person && !it.approaching && !contact.in_gauge
}

pub fn zone(size: &Dimensions, contact: Contact, it: Traits) -> u8 {
    let counts = (!it.tiny || it.person) && !is_filtered(contact, it);
    match area(size, contact) {
        path @ (1 | 3) if counts => path,
        2 if counts && it.approaching && (it.walker_sized || it.person) => 2,
        _ if it.person && !it.authorised => 4,
        _ => NO_ZONE,
    }
}

pub fn first_response(is_unsafe: bool) -> Response {
    Response { brake: if is_unsafe { EMERGENCY } else { NO_BRAKE }, horn: false, report: is_unsafe }
}

pub fn respond(so_far: Response, zone: u8) -> Response {
    let brake = match zone {
        1 => EMERGENCY,
        2 | 3 => SERVICE,
        _ => NO_BRAKE,
    };
    Response {
        brake: brake.max(so_far.brake),
        horn: so_far.horn || brake != NO_BRAKE,
        report: so_far.report || zone != NO_ZONE,
    }
}

pub fn stop_within_m(p: &Parameters, ahead_m: f64) -> f64 {
    larger(ahead_m - p.stand_off_m, 0.0)
}
