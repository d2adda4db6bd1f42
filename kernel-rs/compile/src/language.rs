//! What written values mean. Only the catalogue knows, so it is asked once for each that differs.
//!
//! Attributes and values are numbers here. Equal values of one attribute have the same number.

use foldhash::HashMap;
use railkernel_core::Error;
use railkernel_core::criteria::{Side, Value};

use crate::given::{Attributes, Name};

pub type Attribute = usize;
pub type Val = u32;
pub const UNKNOWN: Val = 0;

/// Not a mistake in the inputs, but a failure of whoever was asked.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

#[derive(Debug, Clone, Copy)]
pub struct Reading {
    pub attribute: Attribute,
    pub value: Val,
    /// Whether it says something that its interpretation does not understand.
    pub is_obscure: bool,
}

/// A way to make one value of several.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Blend {
    Strictest,
    /// That of a train, from those of its vehicles.
    Worst,
    /// The codes that are in every set.
    Shared,
    Sum,
}

pub trait Language {
    /// `None` if the value cannot be read, or may not be given.
    fn read(&self, side: Side, key: &str, json: &str) -> Result<Option<Reading>, Failure>;
    /// The attributes that an unread field with these names makes unknown; `None` for a bad name.
    fn doubted(&self, side: Side, names: &[Name]) -> Result<Option<Vec<Attribute>>, Failure>;
    fn blend(&self, how: Blend, attribute: Attribute, values: &[Val]) -> Result<Val, Failure>;
    fn train_number(&self, name: &str) -> Result<Val, Failure>;
    fn content(&self, value: Val) -> Result<Value, Failure>;
}

/// The attributes of a catalogue, and the values that rules of the domain name.
#[derive(Debug)]
pub struct Vocabulary {
    pub names: Vec<String>,
    /// The attributes that the criteria read, as the columns of each table.
    pub train_columns: Vec<Attribute>,
    pub track_columns: Vec<Attribute>,
    /// The attributes that count at passenger stops only.
    pub of_stops: Vec<Attribute>,
    /// Whether a consignment makes a train exceptional.
    pub completes: bool,
    pub no: Val,
    pub yes: Val,
    pub electric: Val,
}

impl Vocabulary {
    pub(crate) fn named(&self, name: &str) -> Result<Attribute, Error> {
        let position = self.names.iter().position(|it| it == name);
        position.ok_or(Error::Malformed("the vocabulary lacks a built-in attribute"))
    }
}

type ByValue = HashMap<Box<str>, Option<Reading>>;

/// A language, with the answers that it has given.
pub(crate) struct Lexicon<'a> {
    pub language: &'a dyn Language,
    /// For each side, by key and by value.
    readings: [HashMap<Box<str>, ByValue>; 2],
    doubts: HashMap<(bool, Vec<Name>), Option<Vec<Attribute>>>,
    blends: HashMap<(Blend, Attribute, Vec<Val>), Val>,
    pub contents: HashMap<Val, Value>,
}

impl<'a> Lexicon<'a> {
    pub fn new(language: &'a dyn Language) -> Self {
        let (readings, doubts, blends, contents) = Default::default();
        Self { language, readings, doubts, blends, contents }
    }

    /// `None` if a value cannot be read, or an attribute is given twice.
    pub fn read(
        &mut self,
        side: Side,
        given: &Attributes,
    ) -> Result<Option<Vec<Reading>>, Failure> {
        let readings = &mut self.readings[usize::from(side == Side::Train)];
        let mut row: Vec<Reading> = Vec::with_capacity(given.0.len());
        for (key, json) in &given.0 {
            let reading = match readings.get(key).and_then(|by_value| by_value.get(json)) {
                Some(&known) => known,
                None => {
                    let new = self.language.read(side, key, json)?;
                    *readings.entry(key.clone()).or_default().entry(json.clone()).or_insert(new)
                }
            };
            match reading.filter(|new| row.iter().all(|it| it.attribute != new.attribute)) {
                Some(reading) => row.push(reading),
                None => return Ok(None),
            }
        }
        Ok(Some(row))
    }

    pub fn doubted(
        &mut self,
        side: Side,
        names: &[Name],
    ) -> Result<Option<Vec<Attribute>>, Failure> {
        let key = (side == Side::Train, names.to_vec());
        if let Some(known) = self.doubts.get(&key) {
            return Ok(known.clone());
        }
        Ok(self.doubts.entry(key).or_insert(self.language.doubted(side, names)?).clone())
    }

    pub fn blend(&mut self, how: Blend, of: Attribute, values: Vec<Val>) -> Result<Val, Failure> {
        let key = (how, of, values);
        if let Some(&known) = self.blends.get(&key) {
            return Ok(known);
        }
        let value = self.language.blend(how, of, &key.2)?;
        Ok(*self.blends.entry(key).or_insert(value))
    }

    pub fn content(&mut self, value: Val) -> Result<&Value, Failure> {
        Ok(match self.contents.entry(value) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::hash_map::Entry::Vacant(new) => {
                new.insert(self.language.content(value)?)
            }
        })
    }

    pub fn number(&mut self, value: Option<Val>) -> Result<Option<i64>, Failure> {
        Ok(match self.content(value.unwrap_or(UNKNOWN))? {
            Value::Number(number) => Some(*number),
            _ => None,
        })
    }
}
