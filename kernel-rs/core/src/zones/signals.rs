//! What one cycle's readings mean. Mirrors `reference/zones/signals.py`.

use super::Parameters;
use super::automaton::{self as steps, CRITICAL, MAJOR, MINOR, Signals, State};
use super::rules::{ARRIVED_WITHIN_M, NO_BRAKE, SERVICE, downhill_mps2, jitter_m, larger, smaller};

const LARGEST: f64 = 1e300;

/// The numbers of one cycle. What is absent is NaN.
#[derive(Debug, Clone, Copy)]
pub struct Figures {
    now_s: f64,
    position_m: f64,
    speed_mps: f64,
    authority_m: f64,
    frame_position_m: f64,
    frame_speed_mps: f64,
    gradient_permille: f64,
    prepare_s: f64,
    ready_s: f64,
    depart_s: f64,
    leg_end_m: f64,
    ordered_mps: f64,
    slowed_s: f64,
    aborted_s: f64,
    aborted_mps: f64,
    drift_m: f64,
}

impl From<[f64; 16]> for Figures {
    fn from(
        [
            now_s,
            position_m,
            speed_mps,
            authority_m,
            frame_position_m,
            frame_speed_mps,
            gradient_permille,
            prepare_s,
            ready_s,
            depart_s,
            leg_end_m,
            ordered_mps,
            slowed_s,
            aborted_s,
            aborted_mps,
            drift_m,
        ]: [f64; 16],
    ) -> Self {
        Self {
            now_s,
            position_m,
            speed_mps,
            authority_m,
            frame_position_m,
            frame_speed_mps,
            gradient_permille,
            prepare_s,
            ready_s,
            depart_s,
            leg_end_m,
            ordered_mps,
            slowed_s,
            aborted_s,
            aborted_mps,
            drift_m,
        }
    }
}

/// What the vehicle, the mission and the control centre say in one cycle.
#[derive(Debug, Clone, Copy)]
pub struct Flags {
    plausible: bool,
    front_passed: bool,
    front_failed: bool,
    rear_passed: bool,
    rear_failed: bool,
    brakes_passed: bool,
    brakes_failed: bool,
    cab_active: bool,
    frame_from_other_end: bool,
    data_given: bool,
    data_as_expected: bool,
    needs_etcs: bool,
    etcs_started: bool,
    indicator_on: bool,
    first_leg: bool,
    more_runs: bool,
    turns: bool,
    parked: bool,
    shut_down: bool,
    resume: bool,
    abort: bool,
}

impl From<[bool; 21]> for Flags {
    fn from(
        [
            plausible,
            front_passed,
            front_failed,
            rear_passed,
            rear_failed,
            brakes_passed,
            brakes_failed,
            cab_active,
            frame_from_other_end,
            data_given,
            data_as_expected,
            needs_etcs,
            etcs_started,
            indicator_on,
            first_leg,
            more_runs,
            turns,
            parked,
            shut_down,
            resume,
            abort,
        ]: [bool; 21],
    ) -> Self {
        Self {
            plausible,
            front_passed,
            front_failed,
            rear_passed,
            rear_failed,
            brakes_passed,
            brakes_failed,
            cab_active,
            frame_from_other_end,
            data_given,
            data_as_expected,
            needs_etcs,
            etcs_started,
            indicator_on,
            first_leg,
            more_runs,
            turns,
            parked,
            shut_down,
            resume,
            abort,
        }
    }
}

/// The faults that the supervisor finds itself. All are critical but the last two.
#[derive(Debug, Clone, Copy)]
pub struct Causes {
    no_number: bool,
    wrong_speed: bool,
    drifts: bool,
    frame_lags: bool,
    wrong_end: bool,
    overran: bool,
    not_slowing: bool,
    front_failed: bool,
    rear_failed: bool,
    brakes_failed: bool,
    cab_lost: bool,
    other_data: bool,
    etcs_lost: bool,
    indicator_off: bool,
    late: bool,
}

impl Causes {
    /// The fields in their order.
    pub fn flags(self) -> [bool; 15] {
        [
            self.no_number,
            self.wrong_speed,
            self.drifts,
            self.frame_lags,
            self.wrong_end,
            self.overran,
            self.not_slowing,
            self.front_failed,
            self.rear_failed,
            self.brakes_failed,
            self.cab_lost,
            self.other_data,
            self.etcs_lost,
            self.indicator_off,
            self.late,
        ]
    }
}

pub fn causes(p: &Parameters, state: State, at: &Figures, told: &Flags) -> Causes {
    let (step, top_mps) = (state.step, p.top_speed_kmh / 3.6);
    let is_number = [at.now_s, at.position_m, at.speed_mps].iter().all(|it| it.abs() < LARGEST);
    let limit_mps = smaller(top_mps, at.ordered_mps + p.speed_error_mps);
    let is_stopping = state.aborted && !state.secured;
    let is_under_way = step == steps::RUN || is_stopping;
    let is_in_service = step <= steps::RUN;

    let slope = downhill_mps2(at.gradient_permille);
    let gained_mps = p.speed_error_mps + (p.traction_mps2 + slope) * p.frame_age_s;
    let lags = at.speed_mps - at.frame_speed_mps > gained_mps
        || (at.position_m - at.frame_position_m).abs() > p.along_error_m + top_mps * p.frame_age_s;
    let braked_s = larger(at.now_s - at.aborted_s - p.service_delay_s, 0.0);
    let peak_mps =
        at.aborted_mps + p.speed_error_mps + (p.traction_mps2 + slope) * p.service_delay_s;
    let slowed_mps = larger(peak_mps - (p.service_mps2 - slope) * braked_s, 0.0);
    let data_due = step > steps::TRAIN_DATA || (step == steps::TRAIN_DATA && told.data_given);
    let is_preparing = told.first_leg && step > steps::CHECK && step < steps::REPORT_READY;
    Causes {
        no_number: !is_number,
        wrong_speed: is_number && !(0.0..=limit_mps).contains(&at.speed_mps),
        drifts: at.drift_m.abs() > jitter_m(p),
        frame_lags: is_number && is_under_way && lags,
        wrong_end: is_under_way && told.frame_from_other_end,
        overran: is_under_way && at.position_m > at.leg_end_m + ARRIVED_WITHIN_M,
        not_slowing: is_stopping && at.speed_mps > slowed_mps,
        front_failed: is_in_service && step >= steps::SELF_TEST && told.front_failed,
        rear_failed: is_in_service && step >= steps::SELF_TEST && told.rear_failed,
        brakes_failed: is_in_service && step >= steps::BRAKE_TEST && told.brakes_failed,
        cab_lost: is_in_service && step > steps::ACTIVATE_CAB && !told.cab_active,
        other_data: is_in_service && data_due && !told.data_as_expected,
        etcs_lost: is_in_service
            && step > steps::ETCS_START
            && told.needs_etcs
            && !told.etcs_started,
        indicator_off: is_in_service && step > steps::INDICATE && !told.indicator_on,
        late: is_preparing && at.now_s > at.ready_s,
    }
}

/// The grade of the gravest fault, found by the supervisor or reported by the vehicle.
pub fn grade(found: Causes, reported: u8) -> u8 {
    let own = match found.flags() {
        [critical @ .., _, _] if critical.contains(&true) => CRITICAL,
        [.., true, _] => MAJOR,
        [.., true] => MINOR,
        _ => 0,
    };
    own.max(reported)
}

pub fn signals(p: &Parameters, at: &Figures, told: &Flags, fault: u8, brake: u8) -> Signals {
    let standstill = at.speed_mps == 0.0;
    let has_stopped = standstill && at.now_s - at.slowed_s <= p.service_delay_s;
    Signals {
        plausible: told.plausible,
        time_to_prepare: at.now_s >= at.prepare_s,
        front_tested: told.front_passed,
        rear_tested: told.rear_passed,
        brakes_tested: told.brakes_passed,
        cab_active: told.cab_active,
        data_as_expected: told.data_as_expected,
        needs_etcs: told.needs_etcs,
        etcs_started: told.etcs_started,
        indicator_on: told.indicator_on,
        time_to_depart: at.now_s >= at.depart_s,
        authority: at.position_m < at.authority_m && at.authority_m < LARGEST,
        standstill,
        arrived: (at.position_m - at.leg_end_m).abs() <= ARRIVED_WITHIN_M,
        first_leg: told.first_leg,
        more_runs: told.more_runs,
        turns: told.turns,
        parked: told.parked,
        shut_down: told.shut_down,
        resume: told.resume,
        abort: told.abort,
        fault,
        brake: if has_stopped && brake == NO_BRAKE { SERVICE } else { brake },
    }
}
