//! All that a plan says, and its XML as `plan.xsd` defines it.

pub struct SectionRow<'a> {
    pub route: &'a str,
    pub departure_s: i64,
    pub wait_s: i64,
    pub priority_trains: Vec<&'a str>,
    pub speed_kmh: i64,
    pub steering: &'a str,
}

pub struct AreaRows<'a> {
    pub area: &'a str,
    pub version: &'a str,
    pub passage: i64,
    pub entry_s: i64,
    pub reentry_s: Option<i64>,
    pub new_number: Option<&'a str>,
    pub sections: Vec<SectionRow<'a>>,
}

pub struct PlanRows<'a> {
    pub id: String,
    pub train: &'a str,
    pub first: String,
    pub mask: String,
    pub zone: &'a str,
    pub basis: [&'a str; 5],
    pub areas: Vec<AreaRows<'a>>,
}

impl PlanRows<'_> {
    pub fn xml(&self) -> Vec<u8> {
        let sections: usize = self.areas.iter().map(|area| area.sections.len() + 1).sum();
        let mut xml = Xml(String::with_capacity(500 + 160 * sections));
        xml.raw("<?xml version='1.0' encoding='UTF-8'?>\n<steeringPlan version=\"1\"");
        xml.text("id", &self.id).text("train", self.train).text("zone", self.zone);
        xml.raw(">\n  <days")
            .text("first", &self.first)
            .text("mask", &self.mask)
            .raw("/>\n  <basis");
        for (name, part) in
            ["timetable", "run", "infrastructure", "facts", "rules"].into_iter().zip(self.basis)
        {
            xml.text(name, part);
        }
        xml.raw("/>\n");
        for area in &self.areas {
            xml.raw("  <area").text("id", area.area).text("version", area.version);
            xml.number("index", area.passage).clock("entry", area.entry_s);
            area.reentry_s.map(|it| xml.clock("reentry", it));
            area.new_number.map(|it| xml.text("newNumber", it));
            xml.raw(">\n");
            area.sections.iter().for_each(|section| xml.section(section));
            xml.raw("  </area>\n");
        }
        xml.raw("</steeringPlan>\n");
        xml.0.into_bytes()
    }
}

struct Xml(String);

impl Xml {
    fn section(&mut self, section: &SectionRow) {
        self.raw("    <section")
            .text("route", section.route)
            .clock("departure", section.departure_s);
        self.number("waitMinutes", section.wait_s.div_euclid(60));
        self.number("waitSeconds", section.wait_s.rem_euclid(60));
        for (name, train) in
            ["priorityTrain1", "priorityTrain2"].into_iter().zip(&section.priority_trains)
        {
            self.text(name, train);
        }
        self.number("speedKmh", section.speed_kmh).text("steering", section.steering).raw("/>\n");
    }

    fn raw(&mut self, markup: &str) -> &mut Self {
        self.0.push_str(markup);
        self
    }

    fn name(&mut self, name: &str) -> &mut Self {
        self.raw(" ").raw(name).raw("=\"")
    }

    fn text(&mut self, name: &str, value: &str) -> &mut Self {
        self.name(name);
        if value.bytes().all(|byte| !matches!(byte, b'&' | b'<' | b'>' | b'"' | ..b' ')) {
            return self.raw(value).raw("\"");
        }
        for char in value.chars() {
            match char {
                '&' => self.0.push_str("&amp;"),
                '<' => self.0.push_str("&lt;"),
                '>' => self.0.push_str("&gt;"),
                '"' => self.0.push_str("&quot;"),
                '\t' | '\n' | '\r' => self.0.push_str(&format!("&#{};", u32::from(char))),
                _ => self.0.push(char),
            }
        }
        self.raw("\"")
    }

    fn number(&mut self, name: &str, value: i64) -> &mut Self {
        self.name(name)
            .raw(if value < 0 { "-" } else { "" })
            .digits(value.unsigned_abs(), 1)
            .raw("\"")
    }

    fn clock(&mut self, name: &str, time_s: i64) -> &mut Self {
        let seconds = time_s.unsigned_abs();
        self.name(name).raw(if time_s < 0 { "-" } else { "" }).digits(seconds / 3600, 2).raw(":");
        self.digits(seconds / 60 % 60, 2).raw(":").digits(seconds % 60, 2).raw("\"")
    }

    /// With leading zeros up to `width`. `write!` takes several times as long.
    fn digits(&mut self, number: u64, width: usize) -> &mut Self {
        if number >= 10 || width > 1 {
            self.digits(number / 10, width.saturating_sub(1));
        }
        self.0.push(char::from(b'0' + (number % 10) as u8));
        self
    }
}

/// The date of a day's number, by which 1 January of the year 1 is day 1.
pub fn date_text(day: i64) -> String {
    // Years are counted from 1 March here, so that a leap day is the last of its year.
    let (era, day) = ((day + 305) / 146_097, (day + 305) % 146_097);
    let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    let (year, day) = (400 * era + year + i64::from(month >= 10), day - (153 * month + 2) / 5 + 1);
    format!("{year:04}-{:02}-{day:02}", (month + 2) % 12 + 1)
}
