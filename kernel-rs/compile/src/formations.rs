//! What a train is like between its changes. Mirrors `reference/railway/formations.py`.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use railkernel_core::criteria::{Side, Value};

use crate::given::{Attributes, Dynamics, Name, RollingStock, Run, USUAL_SPEED_KMH, UnreadField};
use crate::language::Lexicon;
use crate::values::Row;
use crate::{About, Attribute, Blend, Fact, Failure, UNKNOWN, Val, Vocabulary};

type Set = BTreeSet<Attribute>;

/// Rolling stock, with the digest of its description.
#[derive(Debug)]
pub struct Stock {
    pub given: RollingStock,
    pub digest: String,
}

/// The train in one phase of its run.
#[derive(Debug, Clone)]
pub struct Formation {
    pub number: Name,
    pub stock: Option<Arc<Stock>>,
    /// Its value in each column of the train table, but for those that depend on the situation.
    pub cells: Vec<Val>,
    /// The attributes that unread fields make unknown.
    pub doubted: Vec<Attribute>,
    pub carries_passengers: Val,
    pub length_mm: Option<i64>,
    pub mass: Val,
    pub top_kmh: f64,
}

impl Formation {
    /// Whether nothing is known of an attribute that the criteria read, or that a situation needs.
    pub fn lacks(&self, words: &Vocabulary, attribute: Attribute) -> bool {
        match words.names.get(attribute).map(String::as_str) {
            Some("train.length") => self.length_mm.is_none(),
            Some("train.carries_passengers") => self.carries_passengers == UNKNOWN,
            _ => {
                let column = words.train_columns.iter().position(|&it| it == attribute);
                column.is_none_or(|column| self.cells[column] == UNKNOWN)
            }
        }
    }
}

/// A train as its timetable has it, before any fact.
#[derive(Clone)]
struct Makeup {
    stock: Option<Arc<Stock>>,
    values: Row,
    /// That of a light engine. It counts unless the timetable or a fact gives a length.
    inferred_length: Option<Val>,
    units: Arc<Vec<Row>>,
    obscure: Set,
    obscure_in_units: Set,
    /// What the unread fields of its stock and traction units make unknown.
    doubted: Set,
    top_kmh: f64,
    has_effort: bool,
    units_top_kmh: f64,
}

/// The attributes that have rules of their own.
#[derive(Clone, Copy)]
struct Special {
    length: Attribute,
    mass: Attribute,
    traction: Attribute,
    power_systems: Attribute,
    protection: Attribute,
    classes: Attribute,
    number: Attribute,
    carries_passengers: Attribute,
    exceptional: Attribute,
    consignment: Attribute,
    oversize_code: Attribute,
}

/// Makes up trains. An answer of `None` means that the run has a mistake.
pub(crate) struct Yard<'a, 'l> {
    pub lexicon: &'a mut Lexicon<'l>,
    vocabulary: &'a Vocabulary,
    units: HashMap<&'a str, &'a RollingStock>,
    defaults: &'a [(Attribute, Val)],
    special: Special,
    known: HashMap<*const Stock, Option<Makeup>>,
}

/// Leaves the function with `Ok(None)` if there is nothing.
macro_rules! or_mistake {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}

impl<'a, 'l> Yard<'a, 'l> {
    pub fn new(
        lexicon: &'a mut Lexicon<'l>,
        vocabulary: &'a Vocabulary,
        units: &'a [RollingStock],
        defaults: &'a [(Attribute, Val)],
    ) -> Result<Self, Failure> {
        let named = |name: &str| vocabulary.named(&format!("train.{name}"));
        let special = Special {
            length: named("length")?,
            mass: named("mass")?,
            traction: named("traction")?,
            power_systems: named("power_systems")?,
            protection: named("protection")?,
            classes: named("classes")?,
            number: named("number")?,
            carries_passengers: named("carries_passengers")?,
            exceptional: named("exceptional")?,
            consignment: named("exceptional_consignment")?,
            oversize_code: named("oversize_code")?,
        };
        let units = units.iter().map(|unit| (&*unit.id, unit)).collect();
        Ok(Self { lexicon, vocabulary, units, defaults, special, known: HashMap::default() })
    }

    /// The train as it starts and after each change. `facts` has those on it and on its stock.
    pub fn formations(
        &mut self,
        run: &Run,
        stocks: &HashMap<Name, Arc<Stock>>,
        facts: &[(String, About)],
    ) -> Result<Option<Vec<Formation>>, Failure> {
        let mut current = match (&run.rolling_stock, stocks.get(&run.train)) {
            (Some(name), _) => or_mistake!(self.fresh(or_mistake!(stocks.get(name)))?),
            (None, Some(own)) => or_mistake!(self.fresh(own)?),
            (None, None) => self.bare(),
        };
        or_mistake!(self.restate(&mut current, &run.attributes)?);
        if let Some(own) = &run.dynamics {
            let most_kmh = if current.has_effort { f64::INFINITY } else { USUAL_SPEED_KMH };
            current.top_kmh = own.max_speed_kmh.stated().unwrap_or(current.top_kmh.min(most_kmh));
        }
        let (doubted, mut number) = (or_mistake!(self.in_doubt(&run.unread_fields)?), &run.train);
        let mut formations =
            vec![or_mistake!(self.described(&current, &doubted, run, number, facts)?)];
        for change in run.changes() {
            if let Some(name) = &change.rolling_stock {
                current = or_mistake!(self.fresh(or_mistake!(stocks.get(name)))?);
            }
            or_mistake!(self.restate(&mut current, &change.attributes)?);
            let stated_kmh = change.dynamics.as_ref().and_then(|it| it.max_speed_kmh.stated());
            current.top_kmh = stated_kmh.unwrap_or(current.top_kmh);
            number = change.number.as_ref().unwrap_or(number);
            formations.push(or_mistake!(self.described(&current, &doubted, run, number, facts)?));
        }
        Ok(Some(formations))
    }

    fn silent(&self) -> Row {
        Row::silent(self.vocabulary.names.len())
    }

    fn bare(&self) -> Makeup {
        Makeup {
            stock: None,
            values: self.silent(),
            inferred_length: None,
            units: Arc::default(),
            obscure: Set::new(),
            obscure_in_units: Set::new(),
            doubted: Set::new(),
            top_kmh: USUAL_SPEED_KMH,
            has_effort: false,
            units_top_kmh: f64::INFINITY,
        }
    }

    fn in_doubt(&mut self, fields: &[UnreadField]) -> Result<Option<Set>, Failure> {
        let mut doubted = Set::new();
        for field in fields {
            doubted.extend(or_mistake!(self.lexicon.doubted(Side::Train, &field.attributes)?));
        }
        Ok(Some(doubted))
    }

    fn restate(&mut self, makeup: &mut Makeup, given: &Attributes) -> Result<Option<()>, Failure> {
        let readings = or_mistake!(self.lexicon.read(Side::Train, given)?);
        makeup.values.state(&readings);
        for reading in readings {
            if reading.is_obscure {
                makeup.obscure.insert(reading.attribute);
            } else if reading.value != UNKNOWN {
                makeup.obscure.remove(&reading.attribute);
            }
            makeup.inferred_length = None;
        }
        Ok(Some(()))
    }

    fn fresh(&mut self, stock: &Arc<Stock>) -> Result<Option<Makeup>, Failure> {
        if let Some(known) = self.known.get(&Arc::as_ptr(stock)) {
            return Ok(known.clone());
        }
        let makeup = self.coupled(stock)?;
        Ok(self.known.entry(Arc::as_ptr(stock)).or_insert(makeup).clone())
    }

    /// Rolling stock with its traction units.
    fn coupled(&mut self, stock: &Arc<Stock>) -> Result<Option<Makeup>, Failure> {
        let (given, mut makeup) =
            (&stock.given, Makeup { stock: Some(Arc::clone(stock)), ..self.bare() });
        or_mistake!(self.restate(&mut makeup, &given.attributes)?);
        makeup.doubted = or_mistake!(self.in_doubt(&given.unread_fields)?);
        let (mut rows, mut working) = (vec![], vec![]);
        for name in &given.traction_units {
            let mut alone = self.bare();
            if let Some(&unit) = self.units.get(&**name) {
                or_mistake!(self.restate(&mut alone, &unit.attributes)?);
                makeup.obscure_in_units.extend(alone.obscure);
                makeup.doubted.extend(or_mistake!(self.in_doubt(&unit.unread_fields)?));
                working.push(unit.dynamics.as_ref());
            }
            rows.push(alone.values);
        }
        let is_whole = working.len() == rows.len();
        let moving: Vec<&Dynamics> = working.into_iter().flatten().collect();
        makeup.units_top_kmh = lowest(moving.iter().map(|it| it.max_speed_kmh.value));
        let joined = if is_whole { &moving[..] } else { &[] };
        (makeup.top_kmh, makeup.has_effort) = top_speed(given.dynamics.as_ref(), joined);
        if !is_whole {
            // Such a unit may be worse in anything that the network says of its other units.
            for unit in self.units.values() {
                let readings = or_mistake!(self.lexicon.read(Side::Train, &unit.attributes)?);
                makeup.obscure_in_units.extend(readings.iter().map(|it| it.attribute));
            }
            makeup
                .obscure_in_units
                .retain(|it| ![self.special.length, self.special.mass].contains(it));
        } else if !rows.is_empty() {
            makeup.inferred_length = self.length_alone(&rows, &makeup.values)?;
            let derived = self.hauled_by(&rows)?;
            makeup.values.fill_in(&derived);
        }
        Ok(Some(Makeup { units: Arc::new(rows), ..makeup }))
    }

    /// What follows for a train from its traction units, each of which is taken to be working.
    fn hauled_by(&mut self, units: &[Row]) -> Result<Vec<(Attribute, Val)>, Failure> {
        let Special { traction, power_systems, protection, .. } = self.special;
        let electric = self.vocabulary.electric;
        let kinds: Vec<Val> = units.iter().map(|unit| unit.get(traction)).collect();
        let mut derived = vec![(protection, self.over(Blend::Shared, protection, units.iter())?)];
        if kinds.contains(&electric) {
            let powered = units.iter().filter(|unit| unit.get(traction) == electric);
            let systems = self.over(Blend::Shared, power_systems, powered)?;
            derived.extend([
                (traction, electric),
                (power_systems, if kinds.contains(&UNKNOWN) { UNKNOWN } else { systems }),
            ]);
        } else if kinds.iter().all(|&kind| kind == kinds[0]) {
            let systems = self.over(Blend::Shared, power_systems, units.iter())?;
            derived.extend([(traction, kinds[0]), (power_systems, systems)]);
        }
        Ok(derived)
    }

    /// The blend of an attribute over all these units; unknown if it is for any.
    fn over<'r>(
        &mut self,
        how: Blend,
        of: Attribute,
        units: impl Iterator<Item = &'r Row>,
    ) -> Result<Val, Failure> {
        let values: Vec<Val> = units.map(|unit| unit.get(of)).collect();
        if values.contains(&UNKNOWN) { Ok(UNKNOWN) } else { self.lexicon.blend(how, of, values) }
    }

    /// A train that weighs no more than its traction units has nothing else in it.
    fn length_alone(&mut self, units: &[Row], given: &Row) -> Result<Option<Val>, Failure> {
        let Special { length, mass, .. } = self.special;
        let of_units = self.over(Blend::Sum, mass, units.iter())?;
        let masses_kg =
            self.lexicon.number(given.0[mass])?.zip(self.lexicon.number(Some(of_units))?);
        let is_alone =
            masses_kg.is_some_and(|(kg, units_kg)| kg <= units_kg) && given.0[length].is_none();
        Ok(Some(self.over(Blend::Sum, length, units.iter())?)
            .filter(|&it| is_alone && it != UNKNOWN))
    }

    /// The values that the units state; for length and mass, their sum.
    fn of_units(&mut self, attribute: Attribute, units: &[Row]) -> Result<Vec<Val>, Failure> {
        let Special { length, mass, traction, power_systems, .. } = self.special;
        // A unit that has power of its own does not need the line's.
        let draws = |unit: &&Row| [UNKNOWN, self.vocabulary.electric].contains(&unit.get(traction));
        let counting = units.iter().filter(|unit| attribute != power_systems || draws(unit));
        let values: Vec<Val> =
            counting.map(|unit| unit.get(attribute)).filter(|&it| it != UNKNOWN).collect();
        if !values.is_empty() && [length, mass].contains(&attribute) {
            return Ok(vec![self.lexicon.blend(Blend::Sum, attribute, values)?]);
        }
        Ok(values)
    }

    /// The makeup with the facts about its train and its rolling stock applied.
    fn described(
        &mut self,
        makeup: &Makeup,
        of_run: &Set,
        run: &Run,
        number: &str,
        facts: &[(String, About)],
    ) -> Result<Option<Formation>, Failure> {
        let about = |id: &str| facts.iter().find(|(name, _)| name == id).map(|(_, about)| about);
        let stock = makeup.stock.as_ref().map(|it| &it.given.id).filter(|&id| *id != run.train);
        let owners = [stock.and_then(|id| about(id)), about(&run.train)];
        let [of_stock, of_train] = owners.map(|about| about.map_or(&[][..], |it| &it.facts));
        if owners.iter().flatten().any(|about| about.is_blocked) || displaces(of_stock, of_train) {
            return Ok(None);
        }
        let doubted: Vec<Attribute> = makeup.doubted.union(of_run).copied().collect();
        let named: Vec<&Fact> = of_stock.iter().chain(of_train).collect();
        let mut values = or_mistake!(self.with_facts(makeup, &doubted, &named)?);
        let (special, yes) = (self.special, self.vocabulary.yes);
        let is_oversize =
            matches!(self.lexicon.content(values.get(special.oversize_code))?, Value::Codes(_));
        if self.vocabulary.completes && (is_oversize || values.get(special.consignment) == yes) {
            values.0[special.exceptional] = Some(yes);
        }
        if self.vocabulary.train_columns.contains(&special.number) {
            values.0[special.number] = Some(self.lexicon.language.train_number(number)?);
        }
        Ok(Some(Formation {
            number: number.into(),
            stock: makeup.stock.clone(),
            cells: self.vocabulary.train_columns.iter().map(|&it| values.get(it)).collect(),
            doubted,
            carries_passengers: values.get(special.carries_passengers),
            length_mm: self.lexicon.number(values.0[special.length])?,
            mass: values.get(special.mass),
            top_kmh: makeup.top_kmh.min(makeup.units_top_kmh),
        }))
    }

    fn with_facts(
        &mut self,
        makeup: &Makeup,
        doubted: &[Attribute],
        named: &[&Fact],
    ) -> Result<Option<Row>, Failure> {
        let (special, units, mut values) = (self.special, &makeup.units, makeup.values.clone());
        if !values.apply(named).is_empty() {
            return Ok(None);
        }
        let weighs_the_same = values.get(special.mass) == makeup.values.get(special.mass);
        let light_length = makeup.inferred_length.filter(|_| weighs_the_same);
        values.0[special.length] = values.0[special.length].or(light_length);
        let of_units = 0..if units.is_empty() { 0 } else { values.0.len() };
        for it in of_units.clone().filter(|&it| it != special.power_systems) {
            let follows =
                light_length.is_some() || [special.classes, special.protection].contains(&it);
            if follows && values.0[it].is_none() && units.iter().all(|unit| unit.get(it) != UNKNOWN)
            {
                let stated = self.of_units(it, units)?;
                values.0[it] = Some(self.lexicon.blend(Blend::Worst, it, stated)?);
            }
        }
        values.withhold(doubted.iter().chain(&makeup.obscure), named);
        // These stand beside the train's own value, so it takes an override to set them aside.
        let overriding: Vec<&Fact> = named.iter().copied().filter(|fact| fact.overrides).collect();
        let obscure = named.iter().filter(|fact| fact.is_obscure).map(|fact| &fact.attribute);
        values.withhold(makeup.obscure_in_units.iter().chain(obscure), &overriding);
        values.fill_in(self.defaults);
        for it in of_units.filter(|&it| overriding.iter().all(|fact| fact.attribute != it)) {
            let mut stated = self.of_units(it, units)?;
            if !stated.is_empty() {
                stated.insert(0, values.get(it));
                values.0[it] = Some(self.lexicon.blend(Blend::Worst, it, stated)?);
            }
        }
        Ok(Some(values))
    }
}

/// Whether a fact about stock for certain days would displace another value of the train's own.
fn displaces(of_stock: &[Fact], of_train: &[Fact]) -> bool {
    of_stock.iter().filter(|fact| fact.is_dated && fact.value != UNKNOWN).any(|fact| {
        let own = || of_train.iter().filter(|it| it.attribute == fact.attribute);
        let last = own().rfind(|it| it.value != UNKNOWN);
        own().all(|it| !it.is_dated) && last.is_some_and(|it| it.value != fact.value)
    })
}

fn lowest(speeds_kmh: impl Iterator<Item = f64>) -> f64 {
    speeds_kmh.fold(f64::INFINITY, f64::min)
}

/// The top speed of traction units with their load, and whether they have a tractive effort.
fn top_speed(load: Option<&Dynamics>, units: &[&Dynamics]) -> (f64, bool) {
    let pulls = |it: &Dynamics| !it.tractive_effort.is_empty();
    let vehicles = || load.into_iter().chain(units.iter().copied());
    let powered = || units.iter().filter(|it| pulls(it));
    let Some(first) = vehicles().next() else { return (USUAL_SPEED_KMH, false) };
    if powered().next().is_none() || load.is_some_and(pulls) {
        return (lowest(vehicles().map(|it| it.max_speed_kmh.value)), pulls(first));
    }
    let stated_kmh = vehicles().filter_map(|it| it.max_speed_kmh.stated());
    (lowest(stated_kmh.chain(powered().map(|it| it.max_speed_kmh.value))), true)
}
