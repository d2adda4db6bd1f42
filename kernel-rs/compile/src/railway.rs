//! Runs on a ground: all that plans are checked against.

use std::sync::Arc;

use foldhash::HashMap;
use railkernel_core::Error;
use railkernel_core::criteria::{Column, Pairs, Program, Side, Table, Value};
use railkernel_core::steering::{self as core, Days, Phase, Railway};

use crate::calls::checkpoints;
use crate::formations::Yard;
use crate::given::{Call, Name, Run, run_digest};
use crate::language::Lexicon;
use crate::speeds::whole_kmh;
use crate::{
    About, Attribute, Course, Failure, Formation, Ground, Language, Stock, UNKNOWN, Val,
    Vocabulary, Whereabouts,
};

/// Each phase has so many rows in the train table: one for each `Situation` of the reference.
pub const SITUATIONS: usize = 7;

/// One run to compile, on those of its days that have the same facts.
pub struct Order {
    /// Its position in the timetable.
    pub index: usize,
    /// Its days, if they are not all of the run's.
    pub days: Option<Days>,
    /// Which of the `Sources::stocks` it takes its rolling stock from.
    pub stocks: usize,
    /// Its revision and digest, unless they are those of its plain JSON.
    pub basis: Option<[String; 2]>,
    /// The facts about its train and its rolling stock, by id.
    pub facts: Vec<(String, About)>,
}

/// What runs are compiled from.
pub struct Sources<'a> {
    pub runs: Arc<Vec<Run>>,
    pub revision: String,
    pub zone: String,
    pub stocks: Vec<HashMap<Name, Arc<Stock>>>,
    /// The facts about trains with the id `*`.
    pub defaults: Vec<(Attribute, Val)>,
    /// Those of infrastructure, facts and catalogue.
    pub digests: [String; 3],
    pub language: &'a dyn Language,
    /// What the names in a call stand for; `None` if for nothing.
    pub look_up: &'a dyn Fn(&Call) -> Result<Option<Whereabouts>, Failure>,
}

/// What is known of a run beside what the validator needs.
#[derive(Debug)]
pub struct CompiledRun {
    pub index: usize,
    pub course: Course,
    pub first_phase: usize,
}

/// Compiled runs. They are the same under any facts about track.
#[derive(Debug)]
pub struct Runs {
    pub given: Arc<Vec<Run>>,
    pub compiled: Vec<CompiledRun>,
    pub formations: Vec<Formation>,
    /// The positions among the orders of those that have a mistake.
    pub unusable: Vec<usize>,
    pub checked: Arc<core::Runs>,
    contents: HashMap<Val, Value>,
}

type Names<'a> = (Option<&'a str>, Option<&'a str>, Option<&'a str>, Option<i64>, bool);

fn names_in(call: &Call) -> Names<'_> {
    let (point, path) = (call.operating_point.as_deref(), call.station_path.as_deref());
    (point, path, call.track.as_deref(), call.offset_mm, call.at_freight_stop)
}

impl Runs {
    pub fn new(ground: &Ground, sources: &Sources, orders: Vec<Order>) -> Result<Self, Failure> {
        let (layout, mut lexicon) = (&ground.layout, Lexicon::new(sources.language));
        let mut yard = Yard::new(
            &mut lexicon,
            &ground.vocabulary,
            &layout.network.traction_units,
            &sources.defaults,
        )?;
        let mut places: HashMap<Names, Option<Whereabouts>> = HashMap::default();
        let (mut compiled, mut formations, mut unusable, mut checked) =
            (vec![], vec![], vec![], vec![]);
        for (position, order) in orders.into_iter().enumerate() {
            let (run, stocks) = (&sources.runs[order.index], &sources.stocks[order.stocks]);
            for call in &run.calls {
                if let std::collections::hash_map::Entry::Vacant(new) = places.entry(names_in(call))
                {
                    new.insert((sources.look_up)(call)?);
                }
            }
            let found: Option<Vec<_>> =
                run.calls.iter().map(|it| places[&names_in(it)].as_ref()).collect();
            let placed = found.and_then(|found| checkpoints(layout, run, &found));
            let Some(((checkpoints, course), own)) =
                placed.zip(yard.formations(run, stocks, &order.facts)?)
            else {
                unusable.push(position);
                continue;
            };
            let zone = run.zone.as_ref().unwrap_or(&sources.zone);
            let [revision, digest] = order.basis.unwrap_or_else(|| {
                let used = run.stock_names().map(|name| Some(&*stocks.get(name?)?.digest));
                [
                    run.revision.as_deref().unwrap_or(&sources.revision).into(),
                    run_digest(run, zone, used),
                ]
            });
            let [infrastructure, facts, rules] = sources.digests.clone();
            checked.push(core::Run {
                train: run.train.to_string(),
                days: order
                    .days
                    .or_else(|| run.days.days())
                    .ok_or(Error::Malformed("a run has no days"))?,
                zone: zone.clone(),
                basis: [revision, digest, infrastructure, facts, rules],
                checkpoints,
                phases: own.iter().zip(formations.len()..).map(phase).collect(),
                speed_tag: run.speed_tag.as_deref().map(String::from),
            });
            compiled.push(CompiledRun {
                index: order.index,
                course,
                first_phase: formations.len(),
            });
            formations.extend(own);
        }
        let cells =
            formations.iter().flat_map(|it| it.cells.iter().chain([&it.carries_passengers]));
        for &value in cells.chain(&[UNKNOWN, ground.vocabulary.no, ground.vocabulary.yes]) {
            lexicon.content(value)?;
        }
        let (given, checked) = (Arc::clone(&sources.runs), Arc::new(core::Runs::new(checked)?));
        Ok(Self { given, compiled, formations, unusable, checked, contents: lexicon.contents })
    }

    pub fn formations_of(&self, run: usize) -> &[Formation] {
        let end = self.compiled.get(run + 1).map_or(self.formations.len(), |next| next.first_phase);
        &self.formations[self.compiled[run].first_phase..end]
    }
}

fn phase((formation, number): (&Formation, usize)) -> Phase {
    Phase {
        first_row: number * SITUATIONS,
        length_mm: formation.length_mm,
        number: formation.number.to_string(),
        top_kmh: whole_kmh(formation.top_kmh),
    }
}

#[derive(Debug)]
pub struct Compiled {
    /// With the track behind the routes on which these runs start.
    pub ground: Ground,
    pub runs: Arc<Runs>,
    pub program: Arc<Program>,
    pub railway: Railway,
    situational: Situational,
}

/// The columns of the train table that follow from the situation, if the criteria read them.
#[derive(Debug, Clone, Copy)]
struct Situational {
    stands: Option<usize>,
    passenger_stop: Option<usize>,
}

impl Situational {
    fn cell(self, words: &Vocabulary, runs: &Runs, column: usize, row: usize) -> Val {
        let (formation, (no, yes)) = (&runs.formations[row / SITUATIONS], (words.no, words.yes));
        let carries = formation.carries_passengers;
        let may_carry = if carries == no { no } else { UNKNOWN };
        // Running; standing, or maybe; at a passenger or an unspecified stop; or maybe at those.
        match Some(column) {
            it if it == self.stands => {
                [no, yes, UNKNOWN, yes, yes, UNKNOWN, UNKNOWN][row % SITUATIONS]
            }
            it if it == self.passenger_stop => {
                [no, no, no, yes, carries, UNKNOWN, may_carry][row % SITUATIONS]
            }
            _ => formation.cells[column],
        }
    }
}

impl Compiled {
    pub fn new(mut ground: Ground, runs: Arc<Runs>, program: Arc<Program>) -> Result<Self, Error> {
        ground.add_track_behind(runs.checked.all())?;
        let (words, table) = (&ground.vocabulary, &ground.table);
        let column_of = |name| words.train_columns.iter().position(|&it| words.names[it] == name);
        let situational = Situational {
            stands: column_of("train.stands"),
            passenger_stop: column_of("train.passenger_stop"),
        };
        let train_cell = |column, row| situational.cell(words, &runs, column, row);
        let trains = encoded(
            runs.formations.len() * SITUATIONS,
            words.train_columns.len(),
            &runs.contents,
            train_cell,
        )?;
        let track_cell = |column: usize, row: usize| table.rows[row][column];
        let tracks =
            encoded(table.rows.len(), words.track_columns.len(), &table.contents, track_cell)?;
        let pairs = Arc::new(Pairs::new(&program, &trains, &tracks)?);
        let railway = Railway::of(ground.routes.clone(), Arc::clone(&runs.checked), pairs);
        Ok(Self { ground, runs, program, railway, situational })
    }

    /// One value of the train table or the track table.
    pub fn cell(&self, side: Side, column: usize, row: usize) -> Val {
        match side {
            Side::Train => self.situational.cell(&self.ground.vocabulary, &self.runs, column, row),
            Side::Track => self.ground.table.rows[row][column],
        }
    }

    /// What a value in that table is.
    pub fn content(&self, side: Side, value: Val) -> &Value {
        let contents =
            if side == Side::Train { &self.runs.contents } else { &self.ground.table.contents };
        contents.get(&value).unwrap_or(&Value::Unknown)
    }

    /// The run as its timetable gives it.
    pub fn given(&self, run: usize) -> &Run {
        &self.runs.given[self.runs.compiled[run].index]
    }
}

fn encoded(
    rows: usize,
    columns: usize,
    contents: &HashMap<Val, Value>,
    cell: impl Fn(usize, usize) -> Val,
) -> Result<Table, Error> {
    let column = |column| {
        let (mut values, mut positions, mut last) = (vec![], HashMap::default(), None);
        let id = |row| {
            let value = cell(column, row);
            let known = last.filter(|&(before, _)| before == value).map(|(_, id)| id);
            let id = known.unwrap_or_else(|| {
                *positions.entry(value).or_insert_with(|| {
                    values.push(contents.get(&value).cloned().unwrap_or(Value::Unknown));
                    values.len() as u32 - 1
                })
            });
            last = Some((value, id));
            id
        };
        let ids = (0..rows).map(id).collect();
        Column { values, ids }
    };
    Table::new(rows, (0..columns).map(column).collect())
}
