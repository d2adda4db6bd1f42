//! Reads plan XML of the plain form that programs write: UTF-8, with nothing but elements,
//! attributes and white space. Whatever this accepts conforms to `plan.xsd` and to the model.
//!
//! It refuses nothing. For any other document it has no answer, and the full parser decides.
//!
//! # Why no XML library is used
//!
//! This is a recogniser for one fixed shape of document, not an XML parser. A plan that it reads can
//! be accepted without lxml seeing it, so it must be no more lenient than the schema. A general
//! parser would add its own code to the trusted core, and its events would still have to be checked
//! against the schema by hand. Here, what is not spelt out below is not read: no DOCTYPE, comment,
//! namespace or other encoding.
//!
//! The price is that the limits of `plan.xsd` are repeated here, and that this file has no proved
//! reference. It is fuzzed, and `tests/differential/test_plain_xml.py` compares it with lxml.

use super::{AreaPlan, Days, Plan, Section};

const MAX_BYTES: usize = 8 << 20;
const MAX_SECTIONS: usize = 10_000;
const MAX_DAYS: usize = 1100;
const LATEST_S: i64 = 999 * 3600;

/// The plan in a document of the plain form; `None` for any other document.
pub fn read_plain(document: &[u8]) -> Option<Plan> {
    let text = str::from_utf8(document).ok().filter(|it| it.len() <= MAX_BYTES)?;
    let mut reader = Reader(text);
    if reader.eat("<?xml") {
        reader.declaration()?;
    }
    let [version, id, train, zone] =
        reader.tag("<steeringPlan", ["version", "id", "train", "zone"], ">")?;
    holds(version? == "1")?;
    name(id?)?;
    let [first, mask] = reader.tag("<days", ["first", "mask"], "/>")?;
    let parts = ["timetable", "run", "infrastructure", "facts", "rules"];
    let [a, b, c, d, e] = reader.tag("<basis", parts, "/>")?.map(|it| name(it?).map(String::from));
    let mut areas = vec![reader.area()?];
    while !reader.closes("</steeringPlan>") {
        areas.push(reader.area()?);
    }
    reader.skip_space();
    let sections: usize = areas.iter().map(|area| area.sections.len()).sum();
    holds(reader.0.is_empty() && sections <= MAX_SECTIONS)?;
    Some(Plan {
        train: name(train?)?.into(),
        days: days(first?, mask?)?,
        zone: name(zone?)?.into(),
        basis: [a?, b?, c?, d?, e?],
        areas,
    })
}

/// The text that is still to be read.
struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn eat(&mut self, expected: &str) -> bool {
        self.0.strip_prefix(expected).map(|rest| self.0 = rest).is_some()
    }

    /// Skips white space, and says whether there was any.
    fn skip_space(&mut self) -> bool {
        let count = self.0.bytes().take_while(|it| b" \n\t\r".contains(it)).count();
        self.0 = self.0.get(count..).unwrap_or_default();
        count > 0
    }

    fn closes(&mut self, tag: &str) -> bool {
        self.skip_space();
        self.eat(tag)
    }

    /// The value, if an attribute of this name comes next.
    fn attribute(&mut self, name: &str) -> Option<&'a str> {
        let (quote, rest) = self.0.strip_prefix(name)?.strip_prefix('=')?.split_at_checked(1)?;
        let ends = |byte| [byte] == quote.as_bytes() || byte == b'<' || byte == b'&';
        let (value, rest) = rest.split_at_checked(rest.bytes().position(ends)?)?;
        holds(quote == "\"" || quote == "'")?;
        self.0 = rest.strip_prefix(quote)?;
        Some(value)
    }

    fn declaration(&mut self) -> Option<()> {
        holds(self.skip_space() && self.attribute("version")? == "1.0")?;
        if self.skip_space()
            && let Some(encoding) = self.attribute("encoding")
        {
            holds(encoding.eq_ignore_ascii_case("UTF-8"))?;
        }
        holds(self.closes("?>"))
    }

    /// The attributes may come in any order, each at most once.
    fn tag<const N: usize>(
        &mut self,
        open: &str,
        names: [&str; N],
        close: &str,
    ) -> Option<[Option<&'a str>; N]> {
        holds(self.closes(open))?;
        let mut values = [None; N];
        loop {
            let is_apart = self.skip_space();
            if self.eat(close) {
                return Some(values);
            }
            let mut unread = names.iter().zip(&mut values).filter(|(_, value)| value.is_none());
            let (slot, value) = unread.find_map(|(it, slot)| Some((slot, self.attribute(it)?)))?;
            holds(is_apart)?;
            *slot = Some(value);
        }
    }

    fn area(&mut self) -> Option<AreaPlan> {
        let names = ["id", "version", "index", "entry", "reentry", "newNumber"];
        let [id, version, index, entry, reentry, new_number] = self.tag("<area", names, ">")?;
        let mut sections = vec![self.section()?];
        while !self.closes("</area>") {
            sections.push(self.section()?);
        }
        Some(AreaPlan {
            area: name(id?)?.into(),
            version: name(version?)?.into(),
            index: count(index?, 1, 10_000)?,
            entry_s: seconds(entry?)?,
            reentry_s: optional(reentry, seconds)?,
            new_number: optional(new_number, name)?.map(String::from),
            sections,
        })
    }

    fn section(&mut self) -> Option<Section> {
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
            self.tag("<section", names, "/>")?;
        count(minutes?, 0, 9999)?;
        count(rest?, 0, 59)?;
        let speed_kmh = count(speed?, 1, 1000)?;
        optional(first, name)?;
        optional(second, name)?;
        let automatic = steering? != "manual";
        holds(!automatic || steering? == "automatic")?;
        Some(Section {
            route: name(route?)?.into(),
            departure_s: seconds(departure?)?,
            automatic,
            speed_kmh,
        })
    }
}

fn holds(is_so: bool) -> Option<()> {
    is_so.then_some(())
}

/// The outer option says whether it is sound, the inner one whether it is there.
fn optional<'a, T>(text: Option<&'a str>, read: fn(&'a str) -> Option<T>) -> Option<Option<T>> {
    text.map_or(Some(None), |it| read(it).map(Some))
}

fn name(text: &str) -> Option<&str> {
    let is_printable = |it: char| !it.is_control() && !matches!(it, '\u{fffe}' | '\u{ffff}');
    let is_sound = (1..=200).contains(&text.chars().count()) && text.chars().all(is_printable);
    is_sound.then_some(text)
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
fn day_number(date: &str) -> Option<i64> {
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
