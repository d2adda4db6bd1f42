//! Names, numbers, times, dates and attribute values.

use std::fmt::Write;

use jiter::{NumberAny, NumberInt, Peek};
use railkernel_core::steering::{day_number, is_name};

use super::json::{Field, Reader, words, write_text};

const MAX_MM: i64 = 10_000_000_000;
const LATEST_MS: i64 = 999 * 3_600_000;

words! { Direction { Up = "up", Down = "down" } }

impl Direction {
    /// 1 for up, -1 for down and 0 for both.
    pub fn sign(direction: Option<Self>) -> i64 {
        direction.map_or(0, |it| if it == Self::Up { 1 } else { -1 })
    }
}

pub type Name = Box<str>;

impl Field for Name {
    fn read(reader: &mut Reader) -> Option<Self> {
        let name: Self = match reader.json.peek().ok()? {
            Peek::String => reader.json.known_str().ok()?.into(),
            _ => whole(reader)?.to_string().into(),
        };
        reader.expect(is_name(&name) && name.trim().len() == name.len());
        Some(name)
    }

    fn write(&self, out: &mut String) {
        write_text(self, false, out);
    }
}

impl Field for String {
    fn read(reader: &mut Reader) -> Option<Self> {
        reader.json.next_str().ok().map(Self::from)
    }

    fn write(&self, out: &mut String) {
        write_text(self, false, out);
    }
}

impl Field for bool {
    fn read(reader: &mut Reader) -> Option<Self> {
        reader.json.next_bool().ok()
    }

    fn write(&self, out: &mut String) {
        out.push_str(if *self { "true" } else { "false" });
    }
}

fn whole(reader: &mut Reader) -> Option<i64> {
    let NumberInt::Int(number) = reader.json.next_int().ok()?;
    Some(number)
}

/// No whole number of the model is negative, or greater than the longest length.
impl Field for i64 {
    fn read(reader: &mut Reader) -> Option<Self> {
        whole(reader).filter(|number| (0..=MAX_MM).contains(number))
    }

    fn write(&self, out: &mut String) {
        let _ = write!(out, "{self}");
    }
}

impl Field for f64 {
    fn read(reader: &mut Reader) -> Option<Self> {
        let number = reader.json.next_number().ok()?.into();
        reader.expect(has_no_exponent(number));
        Some(number)
    }

    fn write(&self, out: &mut String) {
        out.push_str(zmij::Buffer::new().format(*self));
    }
}

/// Releases of pydantic differ in how they write an exponent.
fn has_no_exponent(number: f64) -> bool {
    number == 0.0 || (1e-4..1e15).contains(&number.abs())
}

/// A time since midnight of the day on which a run starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Time {
    pub ms: i64,
}

impl Field for Time {
    fn read(reader: &mut Reader) -> Option<Self> {
        let text = reader.json.next_str().ok()?;
        let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
        let digits = |text: &str, least| {
            let is_sound = (least..=3).contains(&text.len());
            let is_sound = is_sound && text.bytes().all(|it| it.is_ascii_digit());
            text.parse::<i64>().ok().filter(|_| is_sound)
        };
        let sixtieths = |text: &str| digits(text, 2).filter(|&it| it < 60 && text.len() == 2);
        let (hours, rest) = text.split_once(':')?;
        let (minutes, rest) = rest.split_once(':').unwrap_or((rest, "00"));
        let (seconds, fraction) = rest.split_once('.').unwrap_or((rest, "0"));
        let whole_s = (digits(hours, 1)? * 60 + sixtieths(minutes)?) * 60 + sixtieths(seconds)?;
        let ms = whole_s * 1000 + digits(fraction, 1)? * [100, 10, 1][fraction.len() - 1];
        reader.expect(ms <= LATEST_MS);
        Some(Self { ms: sign * ms })
    }

    fn write(&self, out: &mut String) {
        let (sign, seconds) = (if self.ms < 0 { "-" } else { "" }, self.ms.abs() / 1000);
        let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
        let _ = write!(out, "\"{sign}{hours:02}:{minutes:02}:{:02}", seconds % 60);
        let _ = match self.ms.abs() % 1000 {
            0 => write!(out, "\""),
            fraction => write!(out, ".{fraction:03}\""),
        };
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Date {
    /// 1 January of the year 1 is day 1.
    pub number: i64,
    text: Box<str>,
}

impl Field for Date {
    fn read(reader: &mut Reader) -> Option<Self> {
        let text = reader.json.next_str().ok()?;
        Some(Self { number: day_number(text)?, text: text.into() })
    }

    fn write(&self, out: &mut String) {
        write_text(&self.text, false, out);
    }
}

/// Values as they are written, each as JSON, in the order of their keys.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Attributes(pub Vec<(Box<str>, Box<str>)>);

impl Field for Attributes {
    fn read(reader: &mut Reader) -> Option<Self> {
        let mut values = Vec::new();
        let owned = |key: &str| Box::from(key);
        reader.object(owned, |reader, key| {
            let mut json = String::new();
            copy_value(reader, true, &mut json).map(|()| values.push((key, json.into())))
        })?;
        values.sort();
        values.shrink_to_fit();
        reader.expect(values.windows(2).all(|pair| pair[0].0 != pair[1].0));
        Some(Self(values))
    }

    fn write(&self, out: &mut String) {
        out.push('{');
        for (index, (key, json)) in self.0.iter().enumerate() {
            out.push_str(if index > 0 { "," } else { "" });
            write_text(key, false, out);
            out.extend([":", json]);
        }
        out.push('}');
    }
}

/// A flag, a number, text or nothing; or a list, whose members are text or whole numbers.
fn copy_value(reader: &mut Reader, is_whole_value: bool, out: &mut String) -> Option<()> {
    let peek = reader.json.peek().ok()?;
    let start = reader.json.current_index();
    if peek == Peek::String {
        write_text(reader.json.known_str().ok()?, false, out);
    } else if peek == Peek::Array && is_whole_value {
        out.push('[');
        reader.array(|reader| {
            out.push_str(if out.len() > 1 { "," } else { "" });
            copy_value(reader, false, out)
        })?;
        out.push(']');
    } else if peek.is_num() {
        let written = reader.json.known_number_bytes(peek).ok()?.to_vec();
        match jiter::Jiter::new(&written).next_number() {
            Ok(NumberAny::Int(NumberInt::Int(number))) => number.write(out),
            Ok(NumberAny::Float(number)) if is_whole_value && has_no_exponent(number) => {
                number.write(out);
            }
            _ => {
                reader.expect(false);
                out.push_str(str::from_utf8(&written).ok()?);
            }
        }
    } else {
        reader.expect(is_whole_value && [Peek::True, Peek::False, Peek::Null].contains(&peek));
        reader.skip()?;
        out.push_str(str::from_utf8(reader.json.slice_to_current(start)).ok()?);
    }
    Some(())
}
