//! Which trains run where and when.

use std::ops::Range;

use railkernel_core::steering::{Days, Halt};

use super::json::{self, Field, Reader, record, words};
use super::{Attributes, Date, Dynamics, Name, Time, UnreadField};

const MAX_DAYS: i64 = 1100;
const USUAL_REVERSAL_S: f64 = 300.0;
pub const SECOND_US: i64 = 1_000_000;

words! {
    Weekday { Mon = "mon", Tue = "tue", Wed = "wed", Thu = "thu", Fri = "fri", Sat = "sat", Sun = "sun" }
}

words! {
    Stop {
        None = "none",
        Operational = "operational",
        Passenger = "passenger",
        Unspecified = "unspecified",
    }
}

record! {
    OperatingDays {
        first: Date,
        last: Option<Date> = None,
        weekdays: Option<Vec<Weekday>> = None,
        mask: Option<String> = None,
        except_on: Vec<Date> = vec![],
    }
    where |it| it.days().is_some_and(|days| days.mask.contains(&true))
}

impl OperatingDays {
    /// `None` if the period, the mask and the lists disagree.
    pub fn days(&self) -> Option<Days> {
        let (first, digits) = (self.first.number, self.mask.as_ref().map(String::as_bytes));
        let stated = digits.map(|it| it.len() as i64);
        let count = self.last.as_ref().map_or(stated.unwrap_or(1), |last| last.number - first + 1);
        ((1..=MAX_DAYS).contains(&count) && stated.is_none_or(|it| it == count)).then_some(())?;
        let mut listed: Vec<bool> =
            (first..first + count).map(|day| self.has_weekday(day)).collect();
        for day in self.except_on.iter().filter_map(|it| usize::try_from(it.number - first).ok()) {
            if let Some(runs) = listed.get_mut(day) {
                *runs = false;
            }
        }
        let Some(digits) = digits else { return Some(Days { first, mask: listed }) };
        let day = |(digit, by_list)| match digit {
            b'1' if by_list => Some(true),
            b'0' if !by_list || self.weekdays.is_none() => Some(false),
            _ => None,
        };
        let mask = digits.iter().copied().zip(listed).map(day).collect::<Option<_>>()?;
        Some(Days { first, mask })
    }

    fn has_weekday(&self, day: i64) -> bool {
        let is_it = |weekday: &Weekday| *weekday as i64 == (day - 1) % 7;
        self.weekdays.as_ref().is_none_or(|weekdays| weekdays.iter().any(is_it))
    }

    pub fn json(&self) -> String {
        json::content(self)
    }
}

record! {
    Change {
        number: Option<Name> = None,
        rolling_stock: Option<Name> = None,
        attributes: Attributes = Attributes::default(),
        dynamics: Option<Dynamics> = None,
    }
}

record! {
    Margin { percent: f64 = 0.0, minutes_per_100_km: f64 = 0.0 }
    where |it| [it.percent, it.minutes_per_100_km].iter().all(|it| (0.0..=1000.0).contains(it))
}

record! {
    Call {
        operating_point: Option<Name> = None,
        station_path: Option<Name> = None,
        track: Option<Name> = None,
        offset_mm: Option<i64> = None,
        arrival: Option<Time> = None,
        departure: Option<Time> = None,
        dwell_s: Option<f64> = None,
        stop: Option<Stop> = None,
        at_freight_stop: bool = false,
        change: Option<Box<Change>> = None,
        margin: Option<Box<Margin>> = None,
        reverses: bool = false,
        reversal_s: Option<f64> = None,
    }
    where |it| it.has_place()
        && it.dwell_s.is_none_or(|dwell_s| (0.0..=864_000.0).contains(&dwell_s))
        && it.reversal_s.is_none_or(|least_s| it.reverses && (0.0..=86_400.0).contains(&least_s))
        && (it.stop != Some(Stop::None) || !it.stands())
}

impl Call {
    fn has_place(&self) -> bool {
        match self.operating_point {
            None => self.track.is_some() && self.offset_mm.is_some() && self.station_path.is_none(),
            _ => self.offset_mm.is_none() && (self.track.is_none() || self.station_path.is_none()),
        }
    }

    fn stands(&self) -> bool {
        let waits = self.arrival.zip(self.departure).is_some_and(|(from, to)| from != to);
        waits || self.dwell_s.is_some_and(|dwell_s| dwell_s != 0.0) || self.reverses
    }

    /// Its place, in words.
    pub fn place_name(&self) -> String {
        match (&self.operating_point, self.station_path.as_ref().or(self.track.as_ref())) {
            (Some(point), Some(detail)) => format!("{point} ({detail})"),
            (Some(point), None) => point.to_string(),
            (None, track) => {
                format!("{} at {} mm", track.map_or("", |it| it), self.offset_mm.unwrap_or(0))
            }
        }
    }

    pub fn arrives_us(&self) -> Option<i64> {
        self.arrival.map(|time| time.ms * 1000)
    }

    /// When the timetable has the train leave or pass, if it says.
    pub fn leaves_us(&self) -> Option<i64> {
        // A run's times are compared while it is read, and so before any dwell is known to be sound.
        let dwell_s = self.dwell_s.unwrap_or(0.0).clamp(-1e12, 1e12);
        let dwell_us =
            dwell_s as i64 * SECOND_US + (dwell_s.fract() * 1e6).round_ties_even() as i64;
        self.departure.map(|time| time.ms * 1000).or_else(|| Some(self.arrives_us()? + dwell_us))
    }

    /// How long the train must stand, whatever the timetable says: the time to reverse.
    pub fn least_stay_s(&self) -> f64 {
        if self.reverses { self.reversal_s.unwrap_or(USUAL_REVERSAL_S) } else { 0.0 }
    }
}

record! {
    Run {
        train: Name,
        days: OperatingDays,
        calls: Vec<Call>,
        rolling_stock: Option<Name> = None,
        attributes: Attributes = Attributes::default(),
        dynamics: Option<Box<Dynamics>> = None,
        speed_tag: Option<Name> = None,
        revision: Option<Name> = None,
        zone: Option<String> = None,
        initial_speed_kmh: Option<f64> = None,
        margin: Option<Box<Margin>> = None,
        unread_fields: Vec<UnreadField> = vec![],
        published: bool = false,
        notes: Vec<String> = vec![],
    }
    where |it| it.has_sound_calls() && it.unread_fields.len() <= 10_000 && it.notes.len() <= 100
}

impl Run {
    /// The run, and whether it is plain. Only Python can tell whether its `zone` exists.
    pub fn of_json(json: &[u8]) -> Option<(Self, bool)> {
        json::read(json)
    }

    fn has_sound_calls(&self) -> bool {
        let [first, .., last] = &self.calls[..] else { return false };
        let times_us = self.calls.iter().flat_map(|call| [call.arrives_us(), call.leaves_us()]);
        let passes_at = |kmh| first.stop == Some(Stop::None) && 0.0 < kmh && kmh <= 1000.0;
        self.calls.len() <= 5000
            && first.leaves_us().is_some()
            && first.change.is_none()
            && !(first.reverses || last.reverses)
            && self.calls.iter().filter(|call| call.reverses).count() <= 100
            && self.initial_speed_kmh.is_none_or(passes_at)
            && times_us.flatten().is_sorted()
    }

    /// The kind of stop at a call, whether stated or implied.
    pub fn halt_at(&self, index: usize) -> Halt {
        let call = &self.calls[index];
        let is_timed = call.arrival.or(call.departure).is_some() || call.dwell_s.is_some();
        let is_rebuilt = call.change.as_ref().is_some_and(|it| it.rolling_stock.is_some());
        let is_implied = is_timed || is_rebuilt || call.reverses || index + 1 == self.calls.len();
        match call.stop {
            Some(Stop::Operational) => Halt::Operational,
            Some(Stop::Passenger) => Halt::Passenger,
            Some(Stop::Unspecified) => Halt::Unspecified,
            None if is_implied => Halt::Unspecified,
            Some(Stop::None) | None => Halt::None,
        }
    }

    pub fn changes(&self) -> impl Iterator<Item = &Change> {
        self.calls.iter().filter_map(|call| call.change.as_deref())
    }

    /// The id under which it looks for rolling stock at its start, and at each change.
    pub fn stock_names(&self) -> impl Iterator<Item = Option<&str>> {
        let first = Some(self.rolling_stock.as_deref().unwrap_or(&self.train));
        [first].into_iter().chain(self.changes().map(|change| change.rolling_stock.as_deref()))
    }
}

/// Where the list of runs lies in a timetable's document, and where each run does.
pub fn find_runs(document: &[u8]) -> Option<(Range<usize>, Vec<Range<usize>>)> {
    let (mut reader, mut list, mut runs) = (Reader::new(document), None, Vec::new());
    let member = |reader: &mut Reader, is_runs: bool| {
        if !is_runs {
            return reader.skip().map(drop);
        }
        reader.json.peek().ok()?;
        let start = reader.json.current_index();
        reader.array(|reader| reader.skip().map(|bytes| runs.push(bytes)))?;
        list.replace(start..reader.json.current_index()).is_none().then_some(())
    };
    reader.object(|key| key == "runs", member)?;
    Some((list?, runs))
}
