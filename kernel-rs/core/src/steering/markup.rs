//! The part of XML that tools write when they format a plan: elements, attributes, white space,
//! comments, references to characters, and a hint at the schema; in UTF-8, UTF-16 or Latin-1.
//!
//! It has no answer on a DOCTYPE, a CDATA section, a processing instruction or a name with a prefix.

use std::borrow::Cow;

pub type Text<'a> = Cow<'a, str>;
type Values<'a, const N: usize> = [Option<Text<'a>>; N];

const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";
const SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";

pub fn holds(is_so: bool) -> Option<()> {
    is_so.then_some(())
}

/// The text of a document, and where its declaration ends. The two must agree on the encoding.
pub fn decoded(document: &[u8]) -> Option<(Text<'_>, usize)> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = bytes.as_chunks() else { return None };
        char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>().ok()
    };
    let latin1 = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect::<String>();
    let (text, names): (Text, &[&str]) = match document {
        [0xff, 0xfe, rest @ ..] => (utf16(rest, u16::from_le_bytes)?.into(), &["", "utf-16"]),
        [0xfe, 0xff, rest @ ..] => (utf16(rest, u16::from_be_bytes)?.into(), &["", "utf-16"]),
        [0xef, 0xbb, 0xbf, rest @ ..] => (str::from_utf8(rest).ok()?.into(), &["", "utf-8"]),
        _ => match str::from_utf8(document) {
            Ok(text) if text.is_ascii() => {
                (text.into(), &["", "utf-8", "us-ascii", "ascii", "iso-8859-1", "windows-1252"])
            }
            Ok(text) => (text.into(), &["", "utf-8"]),
            Err(_) => (latin1(document).into(), &["iso-8859-1"]),
        },
    };
    let mut reader = Reader(&text);
    let encoding = if reader.eat("<?xml") { reader.declaration()? } else { "" };
    holds(names.iter().any(|name| name.eq_ignore_ascii_case(encoding)))?;
    let start = text.len().checked_sub(reader.0.len())?;
    Some((text, start))
}

/// The text that is still to be read.
pub struct Reader<'a>(pub &'a str);

impl<'a> Reader<'a> {
    /// The attributes of the root, which may also say where the schema is.
    pub fn root<const N: usize>(&mut self, tag: &str, names: [&str; N]) -> Option<Values<'a, N>> {
        let hints = ["xmlns:xsi", "xmlns:xsd", "xsi:noNamespaceSchemaLocation"];
        let (values, [instance, schema, location]) = self.start(tag, names, hints)?;
        let is_file_name =
            |it: &Text| it.bytes().all(|it| it.is_ascii_alphanumeric() || b"./_-".contains(&it));
        holds(location.is_none_or(|it| instance.is_some() && is_file_name(&it)))?;
        holds(
            instance.is_none_or(|it| it == SCHEMA_INSTANCE) && schema.is_none_or(|it| it == SCHEMA),
        )?;
        self.eat(">").then_some(values)
    }

    /// The attributes of an element whose children follow.
    pub fn open<const N: usize>(&mut self, tag: &str, names: [&str; N]) -> Option<Values<'a, N>> {
        let (values, []) = self.start(tag, names, [])?;
        self.eat(">").then_some(values)
    }

    /// The attributes of an element that has nothing in it, not even white space.
    pub fn empty<const N: usize>(&mut self, tag: &str, names: [&str; N]) -> Option<Values<'a, N>> {
        let (values, []) = self.start(tag, names, [])?;
        (self.eat("/>") || (self.eat("></") && self.ends(tag))).then_some(values)
    }

    /// Whether this element ends next. `None` if another does.
    pub fn closes(&mut self, tag: &str) -> Option<bool> {
        self.skip_between()?;
        if self.eat("</") { holds(self.ends(tag)).map(|()| true) } else { Some(false) }
    }

    pub fn is_at_end(&mut self) -> Option<bool> {
        self.skip_between().map(|()| self.0.is_empty())
    }

    #[inline(always)]
    fn eat(&mut self, expected: &str) -> bool {
        self.0.strip_prefix(expected).map(|rest| self.0 = rest).is_some()
    }

    fn ends(&mut self, tag: &str) -> bool {
        self.eat(tag) && {
            self.skip_space();
            self.eat(">")
        }
    }

    /// Skips white space, and says whether there was any.
    fn skip_space(&mut self) -> bool {
        let count =
            self.0.bytes().take_while(|it| matches!(it, b' ' | b'\n' | b'\t' | b'\r')).count();
        self.0 = self.0.get(count..).unwrap_or_default();
        count > 0
    }

    /// Skips the white space and the comments between elements.
    fn skip_between(&mut self) -> Option<()> {
        self.skip_space();
        while self.eat("<!--") {
            let (comment, rest) = self.0.split_once("--")?;
            let is_allowed =
                |it| matches!(it, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
            holds(comment.chars().all(is_allowed))?;
            self.0 = rest.strip_prefix('>')?;
            self.skip_space();
        }
        Some(())
    }

    /// The value as it is written, if an attribute of this name comes next.
    fn attribute(&mut self, name: &str) -> Option<&'a str> {
        let mut ahead = Reader(self.0.strip_prefix(name)?);
        ahead.skip_space();
        holds(ahead.eat("="))?;
        ahead.skip_space();
        let quote = ahead.0.bytes().next().filter(|it| matches!(it, b'"' | b'\''))?;
        let (rest, ends) = (ahead.0.get(1..)?, |byte| byte == quote || byte == b'<');
        let (value, rest) = rest.split_at_checked(rest.bytes().position(ends)?)?;
        self.0 = rest.strip_prefix(char::from(quote))?;
        Some(value)
    }

    /// The encoding that the declaration names; empty if it names none.
    fn declaration(&mut self) -> Option<&'a str> {
        holds(self.skip_space() && self.attribute("version")? == "1.0")?;
        let is_apart = self.skip_space();
        let encoding = if is_apart { self.attribute("encoding") } else { None };
        if encoding.map_or(is_apart, |_| self.skip_space()) {
            holds(self.attribute("standalone").is_none_or(|it| it == "yes" || it == "no"))?;
            self.skip_space();
        }
        holds(self.eat("?>") && encoding != Some(""))?;
        Some(encoding.unwrap_or_default())
    }

    /// A start tag up to its closing signs. Attributes may come in any order, each at most once.
    fn start<const N: usize, const M: usize>(
        &mut self,
        tag: &str,
        names: [&str; N],
        hints: [&str; M],
    ) -> Option<(Values<'a, N>, Values<'a, M>)> {
        self.skip_between()?;
        holds(self.eat("<") && self.eat(tag))?;
        let (mut values, mut hinted) = ([const { None }; N], [const { None }; M]);
        loop {
            let is_apart = self.skip_space();
            if self.0.starts_with(['/', '>']) {
                return Some((values, hinted));
            }
            let slots = names.iter().zip(&mut values).chain(hints.iter().zip(&mut hinted));
            let mut unread = slots.filter(|(_, value)| value.is_none());
            let (slot, value) = unread.find_map(|(it, slot)| Some((slot, self.attribute(it)?)))?;
            holds(is_apart)?;
            *slot = Some(unescaped(value)?);
        }
    }
}

/// The value with its references resolved. Tabs and line ends stay, and no caller takes them.
fn unescaped(value: &str) -> Option<Text<'_>> {
    if !value.bytes().any(|byte| byte == b'&') {
        return Some(value.into());
    }
    let mut parts = value.split('&');
    let mut text = String::from(parts.next()?);
    for part in parts {
        let (name, rest) = part.split_once(';')?;
        let numbered = |digits: &str, radix| {
            holds(digits.len() <= 8 && digits.chars().all(|it| it.is_digit(radix)))?;
            char::from_u32(u32::from_str_radix(digits, radix).ok()?)
        };
        text.push(match name {
            "amp" => '&',
            "lt" => '<',
            "gt" => '>',
            "quot" => '"',
            "apos" => '\'',
            _ => match name.strip_prefix("#x") {
                Some(digits) => numbered(digits, 16)?,
                None => numbered(name.strip_prefix('#')?, 10)?,
            },
        });
        text.push_str(rest);
    }
    Some(text.into())
}
