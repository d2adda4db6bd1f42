//! Reads plan XML as programs write it. Whatever this accepts conforms to `plan.xsd` and, but for
//! the name of its time zone, to the model.
//!
//! It refuses nothing. For any other document it has no answer, and the full parser decides.
//!
//! # Why no XML library is used
//!
//! This is a recogniser for one fixed shape of document, not an XML parser. A plan that it reads can
//! be accepted without lxml seeing it, so it must be no more lenient than the schema. A general
//! parser would add its own code to the trusted core, and its events would still have to be checked
//! against the schema by hand. Here, what `markup.rs` does not spell out is not read.
//!
//! The price is that the limits of `plan.xsd` are repeated here, and that this file has no proved
//! reference. It is fuzzed, and `tests/differential/test_plain_xml.py` compares it with lxml.

use super::markup::{Reader, Text, decoded, holds};
use super::{AreaPlan, Days, Plan, Section};

const MAX_BYTES: usize = 8 << 20;
const MAX_SECTIONS: usize = 10_000;
const MAX_DAYS: usize = 1100;
const LATEST_S: i64 = 999 * 3600;

/// The plan in a document of the plain form; `None` for any other document.
pub fn read_plain(document: &[u8]) -> Option<Plan> {
    holds(document.len() <= MAX_BYTES)?;
    let (text, start) = decoded(document)?;
    let mut reader = Reader(text.get(start..)?);
    let [version, id, train, zone] =
        reader.root("steeringPlan", ["version", "id", "train", "zone"])?;
    holds(version? == "1")?;
    name(id)?;
    let [first, mask] = reader.empty("days", ["first", "mask"])?;
    let parts = ["timetable", "run", "infrastructure", "facts", "rules"];
    let [a, b, c, d, e] = reader.empty("basis", parts)?.map(name);
    let mut areas = vec![area(&mut reader)?];
    while !reader.closes("steeringPlan")? {
        areas.push(area(&mut reader)?);
    }
    let sections: usize = areas.iter().map(|area| area.sections.len()).sum();
    holds(reader.is_at_end()? && sections <= MAX_SECTIONS)?;
    let (days, basis) = (days(&first?, &mask?)?, [a?, b?, c?, d?, e?]);
    Some(Plan { train: name(train)?, days, zone: name(zone)?, basis, areas })
}

fn area(reader: &mut Reader) -> Option<AreaPlan> {
    let names = ["id", "version", "index", "entry", "reentry", "newNumber"];
    let [id, version, index, entry, reentry, new_number] = reader.open("area", names)?;
    let mut sections = vec![section(reader)?];
    while !reader.closes("area")? {
        sections.push(section(reader)?);
    }
    Some(AreaPlan {
        area: name(id)?,
        version: name(version)?,
        index: count(&index?, 1, 10_000)?,
        entry_s: seconds(&entry?)?,
        reentry_s: optional(reentry, |it| seconds(&it?))?,
        new_number: optional(new_number, name)?,
        sections,
    })
}

fn section(reader: &mut Reader) -> Option<Section> {
    let names = [
        "route",
        "departure",
        "waitMinutes",
        "waitSeconds",
        "speedKmh",
        "steering",
        "priorityTrain1",
        "priorityTrain2",
    ];
    let [route, departure, minutes, rest, speed, steering, first, second] =
        reader.empty("section", names)?;
    count(&minutes?, 0, 9999)?;
    count(&rest?, 0, 59)?;
    holds([first, second].iter().flatten().all(|train| is_name(train)))?;
    let automatic = match &*steering? {
        "automatic" => true,
        "manual" => false,
        _ => return None,
    };
    let (departure_s, speed_kmh) = (seconds(&departure?)?, count(&speed?, 1, 1000)?);
    Some(Section { route: name(route)?, departure_s, automatic, speed_kmh })
}

/// The outer option says whether it is sound, the inner one whether it is there.
fn optional<T>(text: Option<Text>, read: fn(Option<Text>) -> Option<T>) -> Option<Option<T>> {
    if text.is_some() { read(text).map(Some) } else { Some(None) }
}

fn name(text: Option<Text>) -> Option<String> {
    text.filter(|it| is_name(it)).map(Text::into_owned)
}

/// Whether this is printable text on one line, of 1 to 200 characters.
pub fn is_name(text: &str) -> bool {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return (1..=200).contains(&text.len());
    }
    let is_printable = |it: char| !it.is_control() && !matches!(it, '\u{fffe}' | '\u{ffff}');
    (1..=200).contains(&text.chars().count()) && text.chars().all(is_printable)
}

fn digits(text: &str, least: usize, most: usize) -> Option<i64> {
    holds((least..=most).contains(&text.len()) && text.bytes().all(|it| it.is_ascii_digit()))?;
    text.parse().ok()
}

fn count(text: &str, least: i64, most: i64) -> Option<i64> {
    holds(text == "0" || !text.starts_with('0'))?;
    digits(text, 1, 5).filter(|it| (least..=most).contains(it))
}

fn seconds(text: &str) -> Option<i64> {
    let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (hours, rest) = text.split_once(':')?;
    let (minutes, rest) = rest.split_once(':')?;
    let mut total = digits(hours, 2, 3)?;
    for part in [minutes, rest] {
        total = total.checked_mul(60)?.checked_add(digits(part, 2, 2).filter(|&it| it < 60)?)?;
    }
    holds(total <= LATEST_S)?;
    total.checked_mul(sign)
}

fn days(first: &str, mask: &str) -> Option<Days> {
    let is_binary = mask.bytes().all(|it| it == b'0' || it == b'1');
    holds(is_binary && mask.len() <= MAX_DAYS && mask.contains('1'))?;
    Some(Days { first: day_number(first)?, mask: mask.bytes().map(|it| it == b'1').collect() })
}

/// 1 January of the year 1 is day 1.
pub fn day_number(date: &str) -> Option<i64> {
    let (year, rest) = date.split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    let year = digits(year, 4, 4).filter(|it| (1900..=2999).contains(it))?;
    let leaps = |years: i64| (years / 4).saturating_sub(years / 100).saturating_add(years / 400);
    let before = year.checked_sub(1)?;
    let february = if leaps(year) > leaps(before) { 29 } else { 28 };
    let months = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (length, past) = months.get(..usize::try_from(digits(month, 2, 2)?).ok()?)?.split_last()?;
    let day = digits(day, 2, 2).filter(|it| (1..=*length).contains(it))?;
    Some([before.checked_mul(365)?, leaps(before), past.iter().sum(), day].iter().sum())
}
