//! The zones and the reaction to them. Mirrors `reference/zones/rules.py`.

use super::Parameters;

const GRAVITY_MPS2: f64 = 9.81;
const LEAST_BRAKING_MPS2: f64 = 0.05;
pub const LONGEST_PIECE_M: f64 = 1.0;
pub const ARRIVED_WITHIN_M: f64 = 1.0;
pub const ROUNDING_M: f64 = 1e-6;
pub const CORNER_M: f64 = 0.01;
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
}

#[derive(Debug, Clone, Copy)]
pub struct Traits {
    pub tiny: bool,
    pub walker_sized: bool,
    pub approaching: bool,
    pub equipment: bool,
    pub structure: bool,
    pub in_gauge: bool,
    pub fixture: bool,
    pub past_halt: bool,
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

pub fn downhill_mps2(gradient_permille: f64) -> f64 {
    larger(-gradient_permille, 0.0) * GRAVITY_MPS2 / 1000.0
}

pub fn can_brake(p: &Parameters, gradient_permille: f64) -> bool {
    p.service_mps2 - downhill_mps2(gradient_permille) >= LEAST_BRAKING_MPS2
}

/// The worst stop, counted from the last frame that gave no cause to brake.
struct Braking {
    lag_s: f64,
    peak_mps: f64,
    seconds: f64,
    metres: f64,
    service_m: f64,
}

fn braking(p: &Parameters, speed_mps: f64, gradient_permille: f64) -> Braking {
    let slope = downhill_mps2(gradient_permille);
    let lag_s = p.frame_gap_s + p.frame_age_s + p.reaction_s;
    let unbraked_s = lag_s + p.build_up_s;
    let peak_mps = speed_mps + p.speed_error_mps + p.traction_mps2 * lag_s + slope * unbraked_s;
    let braking_s = peak_mps / (p.emergency_mps2 - slope);
    Braking {
        lag_s,
        peak_mps,
        seconds: unbraked_s + braking_s,
        metres: peak_mps * unbraked_s + peak_mps * braking_s / 2.0,
        service_m: peak_mps * (p.service_delay_s + peak_mps / (p.service_mps2 - slope) / 2.0),
    }
}

/// The most by which the worst emergency stop and a walker's way are longer than a service stop.
pub fn overrun_m(p: &Parameters, gradient_permille: f64, walk_mps: f64) -> f64 {
    let (rest, top_mps) = (braking(p, 0.0, gradient_permille), p.top_speed_kmh / 3.6);
    let rate = p.emergency_mps2 - downhill_mps2(gradient_permille);
    let rise_s = rest.lag_s + p.build_up_s + (rest.peak_mps + walk_mps) / rate;
    let worst_mps = rise_s / larger(1.0 / p.service_mps2 - 1.0 / rate, rise_s / top_mps);
    let worst = braking(p, worst_mps, gradient_permille);
    worst.metres + walk_mps * worst.seconds - worst_mps * worst_mps / p.service_mps2 / 2.0
}

pub fn untripped_m(p: &Parameters, gradient_permille: f64, uncertainty_m: f64) -> f64 {
    let allowances_m = p.fast_walk_mps * p.hold_s + p.along_error_m + uncertainty_m + p.margin_m;
    overrun_m(p, gradient_permille, p.fast_walk_mps) + allowances_m
}

pub fn jitter_m(p: &Parameters) -> f64 {
    LONGEST_PIECE_M + 2.0 * p.along_error_m
}

pub fn stand_off_m(p: &Parameters, gradient_permille: f64, uncertainty_m: f64) -> f64 {
    larger(p.stand_off_m, untripped_m(p, gradient_permille, uncertainty_m) + jitter_m(p))
}

pub fn dimensions(
    p: &Parameters,
    speed_mps: f64,
    gradient_permille: f64,
    uncertainty_m: f64,
) -> Dimensions {
    let stop = braking(p, speed_mps, gradient_permille);
    let walked_m = p.fast_walk_mps * (p.hold_s + stop.seconds);
    let zone_1_m = stop.metres + walked_m + p.along_error_m + uncertainty_m + p.margin_m;

    let widening_m = p.across_error_m + uncertainty_m;
    let warned_s = stop.lag_s + p.person_reaction_s;
    let leaving_s = warned_s + 2.0 * (p.half_width_m + widening_m) / p.slow_walk_mps;
    let to_leave_m = zone_1_m + (stop.peak_mps + p.fast_walk_mps) * leaving_s;
    let before_m = stand_off_m(p, gradient_permille, uncertainty_m);
    let zone_3_m = larger(to_leave_m, stop.service_m + before_m);
    let zone_2_m = p.fast_walk_mps * warned_s + p.person_stop_m;
    Dimensions { stopping_m: stop.metres, zone_1_m, zone_3_m, widening_m, zone_2_m }
}

pub fn not_shrunk(size: &Dimensions, zone_3_m: f64) -> Dimensions {
    Dimensions { zone_3_m: larger(size.zone_3_m, zone_3_m), ..*size }
}

pub fn area(size: &Dimensions, contact: Contact) -> u8 {
    let beside = if contact.strip_m <= size.zone_3_m { 2 } else { NO_ZONE };
    let far = if contact.path_m <= size.zone_3_m { 3 } else { beside };
    if contact.path_m <= size.zone_1_m { 1 } else { far }
}

pub fn has_neared(p: &Parameters, nearer_m: f64) -> bool {
    nearer_m >= larger(p.approach_m, 2.0 * p.across_error_m + CORNER_M)
}

pub fn is_filtered(it: Traits) -> bool {
    ((it.structure && !it.in_gauge) || it.fixture) && !it.person && !it.approaching
}

pub fn zone(size: &Dimensions, contact: Contact, it: Traits) -> u8 {
    let counts = (!(it.tiny || it.equipment) || it.person) && !is_filtered(it);
    match area(size, contact) {
        1 if counts => 1,
        3 if counts && (!it.past_halt || it.person) => 3,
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

pub fn buffer_room_m(p: &Parameters, face_m: f64, uncertainty_m: f64) -> f64 {
    face_m - (p.map_error_m + p.along_error_m + uncertainty_m)
}

pub fn is_too_fast_for_buffer(
    p: &Parameters,
    size: &Dimensions,
    speed_mps: f64,
    room_m: f64,
) -> bool {
    let is_safe = speed_mps <= p.buffer_speed_kmh / 3.6 || size.stopping_m < room_m;
    !is_safe
}

/// Like the tests around it, this gives the severe answer for NaN.
pub fn is_path_short(size: &Dimensions, path_m: f64) -> bool {
    let is_safe = path_m >= size.zone_1_m;
    !is_safe
}

pub fn is_too_fast(p: &Parameters, speed_mps: f64) -> bool {
    let is_safe = speed_mps <= p.top_speed_kmh / 3.6;
    !is_safe
}
