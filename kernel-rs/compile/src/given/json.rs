//! Reads JSON into records, and writes a record as `content` in `model/record.py` does.

use std::fmt::Write;
use std::ops::Range;

use jiter::{Jiter, Peek};

pub struct Reader<'a> {
    pub json: Jiter<'a>,
    /// Whether the model would take all that was read so far just as it is written.
    pub is_plain: bool,
}

impl<'a> Reader<'a> {
    pub fn new(document: &'a [u8]) -> Self {
        Self { json: Jiter::new(document), is_plain: true }
    }

    pub fn expect(&mut self, is_so: bool) {
        self.is_plain &= is_so;
    }

    /// Passes over a value, and says where it lies.
    pub fn skip(&mut self) -> Option<Range<usize>> {
        let peek = self.json.peek().ok()?;
        let start = self.json.current_index();
        self.json.known_skip(peek).ok()?;
        Some(start..self.json.current_index())
    }

    /// Has `member` read each member of an array.
    pub fn array(&mut self, mut member: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        let mut next = self.json.next_array().ok()?;
        while next.is_some() {
            member(self)?;
            next = self.json.array_step().ok()?;
        }
        Some(())
    }

    /// Has `member` read the value of each key, which it gets as `look_up` converts it.
    pub fn object<K>(
        &mut self,
        look_up: impl Fn(&str) -> K,
        mut member: impl FnMut(&mut Self, K) -> Option<()>,
    ) -> Option<()> {
        let mut next = self.json.next_object().ok()?.map(&look_up);
        while let Some(key) = next {
            member(self, key)?;
            next = self.json.next_key().ok()?.map(&look_up);
        }
        Some(())
    }
}

pub trait Field: Sized {
    /// `None` if the JSON has another shape.
    fn read(reader: &mut Reader) -> Option<Self>;
    fn write(&self, out: &mut String);
}

/// What a whole document holds, and whether it is plain.
pub fn read<T: Field>(document: &[u8]) -> Option<(T, bool)> {
    let mut reader = Reader::new(document);
    let read = T::read(&mut reader)?;
    reader.json.finish().ok()?;
    Some((read, reader.is_plain))
}

pub fn content(record: &impl Field) -> String {
    let mut out = String::with_capacity(256);
    record.write(&mut out);
    out
}

/// With `is_ascii` as Python's `json.dumps` writes it, and else as pydantic does.
pub fn write_text(text: &str, is_ascii: bool, out: &mut String) {
    out.push('"');
    for char in text.chars() {
        match char {
            '"' | '\\' => out.extend(['\\', char]),
            ' '..='~' => out.push(char),
            '\u{8}' => out.push_str("\\b"),
            '\u{c}' => out.push_str("\\f"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if char > '~' && !is_ascii => out.push(char),
            _ => {
                for unit in char.encode_utf16(&mut [0; 2]) {
                    let _ = write!(out, "\\u{unit:04x}");
                }
            }
        }
    }
    out.push('"');
}

pub fn write_list<T>(items: &[T], out: &mut String, write: impl Fn(&T, &mut String)) {
    out.push('[');
    for (index, item) in items.iter().enumerate() {
        out.push_str(if index > 0 { "," } else { "" });
        write(item, out);
    }
    out.push(']');
}

impl<T: Field> Field for Option<T> {
    fn read(reader: &mut Reader) -> Option<Self> {
        if reader.json.peek().ok()? == Peek::Null {
            return reader.json.known_null().ok().map(|()| None);
        }
        T::read(reader).map(Some)
    }

    fn write(&self, out: &mut String) {
        match self {
            Some(value) => value.write(out),
            None => out.push_str("null"),
        }
    }
}

impl<T: Field> Field for Box<T> {
    fn read(reader: &mut Reader) -> Option<Self> {
        T::read(reader).map(Self::new)
    }

    fn write(&self, out: &mut String) {
        T::write(self, out);
    }
}

impl<T: Field> Field for Vec<T> {
    fn read(reader: &mut Reader) -> Option<Self> {
        let mut items = Self::new();
        reader.array(|reader| T::read(reader).map(|item| items.push(item)))?;
        items.shrink_to_fit();
        Some(items)
    }

    fn write(&self, out: &mut String) {
        write_list(self, out, T::write);
    }
}

impl Field for [f64; 2] {
    fn read(reader: &mut Reader) -> Option<Self> {
        Vec::read(reader)?.try_into().ok()
    }

    fn write(&self, out: &mut String) {
        write_list(self, out, f64::write);
    }
}

/// A value that nothing here depends on. Only the model can check it, so it is never plain.
#[derive(Debug, Clone, PartialEq)]
pub struct Opaque;

impl Field for Opaque {
    fn read(reader: &mut Reader) -> Option<Self> {
        reader.expect(false);
        reader.skip().map(|_| Self)
    }

    fn write(&self, _: &mut String) {}
}

/// A value, with the bytes of the document that it was read from.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Located<T> {
    pub value: T,
    pub bytes: Range<usize>,
}

impl<T> std::ops::Deref for Located<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Field> Field for Located<T> {
    fn read(reader: &mut Reader) -> Option<Self> {
        reader.json.peek().ok()?;
        let start = reader.json.current_index();
        Some(Self { value: T::read(reader)?, bytes: start..reader.json.current_index() })
    }

    fn write(&self, out: &mut String) {
        self.value.write(out);
    }
}

/// Declares a record: its fields in the model's order with their defaults, and its limits.
macro_rules! record {
    (
        $(#[$doc:meta])*
        $name:ident { $($field:ident: $kind:ty $(= $default:expr)?),* $(,)? }
        $(where |$it:ident| $is_sound:expr)?
    ) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq)]
        pub struct $name { $(pub $field: $kind),* }

        impl Field for $name {
            fn read(reader: &mut Reader) -> Option<Self> {
                #[allow(non_camel_case_types)]
                enum Key { $($field),* }
                $(let mut $field: Option<$kind> = None;)*
                let look_up = |key: &str| match key {
                    $(stringify!($field) => Some(Key::$field),)*
                    _ => None,
                };
                reader.object(look_up, |reader, key| {
                    let is_new = match key {
                        $(Some(Key::$field) => $field.replace(Field::read(reader)?).is_none(),)*
                        None => reader.skip().map(|_| false)?,
                    };
                    reader.expect(is_new);
                    Some(())
                })?;
                let record = Self { $($field: $field $(.or_else(|| Some($default)))? ?),* };
                $(
                    let $it = &record;
                    reader.expect($is_sound);
                )?
                Some(record)
            }

            fn write(&self, out: &mut String) {
                let start = out.len();
                $(
                    let is_default = false $(|| {
                        let default: $kind = $default;
                        self.$field == default
                    })?;
                    if !is_default {
                        out.push(if out.len() == start { '{' } else { ',' });
                        out.push_str(concat!("\"", stringify!($field), "\":"));
                        self.$field.write(out);
                    }
                )*
                out.push_str(if out.len() == start { "{}" } else { "}" });
            }
        }
    };
}

/// Declares a field that is one of a few words.
macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $word:literal),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $name { $($variant),* }

        impl $name {
            pub fn word(self) -> &'static str {
                match self { $(Self::$variant => $word),* }
            }
        }

        impl Field for $name {
            fn read(reader: &mut Reader) -> Option<Self> {
                match reader.json.next_str().ok()? {
                    $($word => Some(Self::$variant),)*
                    _ => None,
                }
            }

            fn write(&self, out: &mut String) {
                out.extend(["\"", self.word(), "\""]);
            }
        }
    };
}

pub(super) use {record, words};
