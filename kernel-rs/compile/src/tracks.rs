//! Cuts a track wherever an attribute changes. Mirrors `reference/railway/stretches.py`.

use foldhash::HashMap;
use railkernel_core::criteria::{Side, Value};
use railkernel_core::steering::{BLANK_TRACK, Stretch};

use crate::given::{Direction, SpeedLimit, Track};
use crate::language::Lexicon;
use crate::values::Row;
use crate::{Attribute, Blend, Fact, Facts, Failure, Reading, Span, UNKNOWN, Val, Vocabulary};

/// The track table: one row for each distinct combination of what the criteria read.
#[derive(Debug, Clone)]
pub struct TrackRows {
    pub rows: Vec<Vec<Val>>,
    numbers: HashMap<Vec<Val>, usize>,
    pub contents: HashMap<Val, Value>,
}

impl TrackRows {
    pub fn new(columns: usize) -> Self {
        let blank = vec![UNKNOWN; columns];
        Self {
            numbers: [(blank.clone(), BLANK_TRACK)].into_iter().collect(),
            contents: [(UNKNOWN, Value::Unknown)].into_iter().collect(),
            rows: vec![blank],
        }
    }

    pub fn find(&self, row: &[Val]) -> Option<usize> {
        self.numbers.get(row).copied()
    }

    /// Adds a row whose values all occur in others.
    pub fn add(&mut self, row: Vec<Val>) -> usize {
        self.numbers.insert(row.clone(), self.rows.len());
        self.rows.push(row);
        self.rows.len() - 1
    }
}

/// One track in one direction: `rows[i]` holds from `cuts_mm[i]` to `cuts_mm[i + 1]`.
#[derive(Debug, Clone, Default)]
pub struct Profile {
    pub cuts_mm: Vec<i64>,
    pub rows: Vec<usize>,
}

#[derive(Debug, Clone, Default)]
pub struct CutTrack {
    pub up: Profile,
    /// `None` if it is the same.
    down: Option<Profile>,
    /// The speed restrictions, which add to its own limits.
    pub slowed: Vec<SpeedLimit>,
    /// Whether no route over it may be set automatically.
    pub is_blocked: bool,
    /// Whether the reference has something to say about it: a mistake, or why it is blocked.
    pub is_troubled: bool,
}

impl CutTrack {
    pub fn profile(&self, direction: i64) -> &Profile {
        self.down.as_ref().filter(|_| direction < 0).unwrap_or(&self.up)
    }

    /// The stretches of a span of this track, in the order of travel.
    pub fn stretches(&self, span: Span) -> Vec<Stretch> {
        let Profile { cuts_mm, rows } = self.profile(span.direction());
        let (low_mm, high_mm) = (span.from_mm.min(span.to_mm), span.from_mm.max(span.to_mm));
        let first = cuts_mm.partition_point(|&cut_mm| cut_mm <= low_mm) - 1;
        let pieces = (first..rows.len()).take_while(|&piece| cuts_mm[piece] < high_mm);
        let stretch = |piece: usize| {
            let (a, b) = (cuts_mm[piece].max(low_mm), cuts_mm[piece + 1].min(high_mm));
            let (from_mm, to_mm) = if span.direction() > 0 { (a, b) } else { (b, a) };
            Stretch { track: span.track, from_mm, to_mm, row: rows[piece] }
        };
        let mut stretches: Vec<_> = pieces.map(stretch).collect();
        if span.direction() < 0 {
            stretches.reverse();
        }
        stretches
    }

    /// The `stretches` of track off a train's routes. All is unknown on a blocked track.
    pub fn stood_on(&self, span: Span) -> Vec<Stretch> {
        let blanked =
            |it: Stretch| Stretch { row: if self.is_blocked { BLANK_TRACK } else { it.row }, ..it };
        self.stretches(span).into_iter().map(blanked).collect()
    }
}

/// Something that is said of a half-open range of a track.
struct Statement<'a> {
    from_mm: i64,
    to_mm: i64,
    direction: i64,
    what: What<'a>,
}

enum What<'a> {
    Values(Vec<Reading>),
    Doubt(Vec<Attribute>),
    Fact(&'a Fact),
    Restriction(&'a Fact),
}

pub(crate) struct Cutter<'a, 'l> {
    pub vocabulary: &'a Vocabulary,
    pub facts: &'a Facts,
    pub lexicon: &'a mut Lexicon<'l>,
    pub table: &'a mut std::sync::Arc<TrackRows>,
}

impl<'a> Cutter<'a, '_> {
    pub fn cut(&mut self, track: &Track) -> Result<CutTrack, Failure> {
        let mut cut = CutTrack::default();
        let mut statements = self.placed_facts(track, &mut cut)?;
        let whole = self.lexicon.read(Side::Track, &track.attributes)?;
        match whole.zip(self.stated(track)?) {
            Some((whole, stated)) => {
                statements.extend(stated);
                cut.up = self.profile(track, &whole, &statements, 1, &mut cut.is_troubled)?;
                if statements.iter().any(|it| it.direction != 0) {
                    let down =
                        self.profile(track, &whole, &statements, -1, &mut cut.is_troubled)?;
                    cut.down = Some(down);
                }
            }
            None => {
                cut.up = Profile { cuts_mm: vec![0, track.length_mm], rows: vec![BLANK_TRACK] };
                cut.is_blocked = true;
            }
        }
        cut.is_troubled |= cut.is_blocked;
        Ok(cut)
    }

    /// The facts that lie on the track. It notes the speed restrictions, and what blocks it.
    fn placed_facts(
        &mut self,
        track: &Track,
        cut: &mut CutTrack,
    ) -> Result<Vec<Statement<'a>>, Failure> {
        let (about, mut placed) = (self.facts.about(&track.id), vec![]);
        cut.is_blocked = about.is_blocked;
        let facts = about.facts.iter().map(|fact| (fact, What::Fact(fact)));
        for (fact, what) in
            facts.chain(about.restrictions.iter().map(|it| (it, What::Restriction(it))))
        {
            let (from_mm, to_mm) = (fact.from_mm, fact.to_mm.unwrap_or(track.length_mm));
            if from_mm >= to_mm || to_mm > track.length_mm {
                cut.is_blocked = true;
                continue;
            }
            placed.push(Statement { from_mm, to_mm, direction: fact.direction, what });
            if fact.is_speed {
                cut.is_blocked |= fact.is_restriction && fact.value == UNKNOWN;
                let speed_m_h = self.lexicon.number(Some(fact.value))?;
                cut.slowed.extend(speed_m_h.map(|it| speed_limit(fact, to_mm, it)));
            }
        }
        Ok(placed)
    }

    /// The track's ranges and unread fields; `None` if one cannot be read.
    fn stated(&mut self, track: &Track) -> Result<Option<Vec<Statement<'a>>>, Failure> {
        let mut stated = vec![];
        for it in &track.ranges {
            let Some(values) = self.lexicon.read(Side::Track, &it.attributes)? else {
                return Ok(None);
            };
            let (direction, what) = (Direction::sign(it.direction), What::Values(values));
            stated.push(Statement { from_mm: it.from_mm, to_mm: it.to_mm, direction, what });
        }
        for it in track.unread_fields.iter().filter(|it| !it.attributes.is_empty()) {
            let Some(doubted) = self.lexicon.doubted(Side::Track, &it.attributes)? else {
                return Ok(None);
            };
            let (direction, to_mm) =
                (Direction::sign(it.direction), it.to_mm.unwrap_or(track.length_mm));
            stated.push(Statement {
                from_mm: it.from_mm,
                to_mm,
                direction,
                what: What::Doubt(doubted),
            });
        }
        Ok(Some(stated))
    }

    fn profile(
        &mut self,
        track: &Track,
        whole: &[Reading],
        statements: &[Statement],
        direction: i64,
        is_troubled: &mut bool,
    ) -> Result<Profile, Failure> {
        let facing = || statements.iter().filter(|it| it.direction * direction >= 0);
        let mut cuts_mm = vec![0, track.length_mm];
        cuts_mm.extend(
            facing().flat_map(|it| [it.from_mm, it.to_mm]).filter(|&it| it < track.length_mm),
        );
        cuts_mm.sort_unstable();
        cuts_mm.dedup();
        let mut pieces: Vec<Vec<&What>> = vec![vec![]; cuts_mm.len() - 1];
        for statement in facing() {
            let piece = |at_mm| cuts_mm.partition_point(|&cut_mm| cut_mm < at_mm);
            for covering in
                pieces.iter_mut().take(piece(statement.to_mm)).skip(piece(statement.from_mm))
            {
                covering.push(&statement.what);
            }
        }
        let mut profile = Profile::default();
        for (&cut_mm, covering) in cuts_mm.iter().zip(&pieces) {
            let values = self.combined(whole, covering, is_troubled)?;
            let row = self.number(values)?;
            if profile.rows.last() != Some(&row) {
                profile.cuts_mm.push(cut_mm);
                profile.rows.push(row);
            }
        }
        profile.cuts_mm.push(track.length_mm);
        Ok(profile)
    }

    /// The values of the table's columns, where exactly these things are said.
    fn combined(
        &mut self,
        whole: &[Reading],
        said: &[&What],
        is_troubled: &mut bool,
    ) -> Result<Vec<Val>, Failure> {
        let mut row = Row::silent(self.vocabulary.names.len());
        let (mut doubted, mut facts, mut restrictions) = (vec![], vec![], vec![]);
        for what in said {
            match what {
                What::Values(readings) => {
                    for it in readings {
                        if *row.0[it.attribute].get_or_insert(it.value) != it.value {
                            *is_troubled = true;
                            doubted.push(it.attribute);
                        }
                    }
                }
                What::Doubt(attributes) => doubted.extend(attributes),
                What::Fact(fact) => facts.push(*fact),
                What::Restriction(fact) => restrictions.push(*fact),
            }
        }
        for reading in whole {
            row.0[reading.attribute].get_or_insert(reading.value);
        }
        let contested = row.apply(&facts);
        *is_troubled |= !contested.is_empty();
        row.withhold(&doubted, &facts);
        row.fill_in(&self.facts.defaults);
        row.withhold(&contested, &[]);
        let restricted = |&attribute: &Attribute| {
            let mut stricter =
                restrictions.iter().filter(|it| it.attribute == attribute).peekable();
            if stricter.peek().is_none() {
                return Ok(row.get(attribute));
            }
            let values = [row.get(attribute)].into_iter().chain(stricter.map(|it| it.value));
            self.lexicon.blend(Blend::Strictest, attribute, values.collect())
        };
        self.vocabulary.track_columns.iter().map(restricted).collect()
    }

    fn number(&mut self, values: Vec<Val>) -> Result<usize, Failure> {
        if let Some(row) = self.table.find(&values) {
            return Ok(row);
        }
        let table = std::sync::Arc::make_mut(self.table);
        for &value in &values {
            table.contents.entry(value).or_insert(self.lexicon.content(value)?.clone());
        }
        Ok(table.add(values))
    }
}

fn speed_limit(fact: &Fact, to_mm: i64, speed_m_h: i64) -> SpeedLimit {
    let directions = [Direction::Up, Direction::Down];
    SpeedLimit {
        from_mm: fact.from_mm,
        to_mm,
        direction: directions.into_iter().find(|&it| Direction::sign(Some(it)) == fact.direction),
        speed_kmh: (speed_m_h as f64 / 1000.0).clamp(1.0, 1000.0),
        tag: None,
        routes: None,
        other_tags: vec![],
        except_tags: vec![],
        within: None,
    }
}
