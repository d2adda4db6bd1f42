//! What a train does with its circuits in one stage: which it releases when, and which it keeps.

use std::collections::{BTreeSet, HashMap};

use super::stage::{Kind, Stage};

/// In place of the circuits of a platform that another train holds for this one.
pub const LEAVING: usize = usize::MAX;
pub const ARRIVING: usize = usize::MAX - 1;
const STANDING_MM: i64 = 1 << 60;

/// For each track, the circuits on which the trains of a turn may stand.
pub type Platforms = HashMap<usize, BTreeSet<usize>>;

/// What a trip does with the platform of a turn, at its origin or its destination.
#[derive(Clone, Copy)]
pub struct Role<'a> {
    pub platforms: &'a Platforms,
    /// The first to arrive and the last to leave hold it; the others are their guests.
    pub is_host: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Roles<'a> {
    pub leaving: Option<Role<'a>>,
    pub arriving: Option<Role<'a>>,
}

/// A circuit that a train holds as a stage begins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Carried {
    circuit: usize,
    ahead_mm: i64,
    is_overlap: bool,
    /// For one that the tail clears before the stage begins.
    sooner: i64,
}

impl Carried {
    /// The same, as the next stage finds it.
    pub fn beyond(self, stage: &Stage) -> Self {
        if self.ahead_mm >= STANDING_MM {
            return self;
        }
        let sooner = stage.run() - stage.time_to(self.ahead_mm) + self.sooner;
        Self { ahead_mm: (self.ahead_mm - stage.length_mm()).max(0), sooner, ..self }
    }
}

/// The times that are the same for all stages, in ticks.
#[derive(Clone, Copy)]
pub struct Margins {
    pub between: i64,
    pub overlap: i64,
}

#[derive(Default)]
pub struct Passage {
    /// For each circuit that the train holds; 0 for one that it keeps.
    pub releases: Vec<(usize, i64)>,
    pub kept: Vec<Carried>,
    /// The circuits of those that it keeps.
    pub circuits: Vec<usize>,
    /// An overlap that the train may stand before.
    pub overlap: Vec<usize>,
}

impl Passage {
    pub fn new(
        stage: &Stage,
        (lead, is_last): (i64, bool),
        (carried, roles): (&[Carried], Roles),
        margins: Margins,
    ) -> Self {
        let mut passage = Self::default();
        for held in carried.iter().copied().chain(holds(stage, roles)) {
            let mut after = 0;
            let cleared = || lead + stage.time_to(held.ahead_mm) - held.sooner + margins.between;
            if held.ahead_mm >= STANDING_MM {
                passage.kept.push(if is_last { Carried { ahead_mm: 0, ..held } } else { held });
            } else if !is_last && held.is_overlap && held.ahead_mm == stage.length_mm() {
                if stage.reaches_end || stage.stay >= margins.overlap {
                    after = cleared() + margins.overlap;
                } else {
                    passage.overlap.push(held.circuit);
                }
            } else if !is_last && held.ahead_mm >= stage.length_mm() {
                passage.kept.push(held.beyond(stage));
            } else {
                after = cleared().max(0);
            }
            match passage.releases.iter_mut().find(|it| it.0 == held.circuit) {
                Some(known) => known.1 = known.1.max(after),
                None => passage.releases.push((held.circuit, after)),
            }
        }
        passage.kept.sort_unstable();
        passage.kept.dedup();
        passage.circuits = passage.kept.iter().map(|it| it.circuit).collect();
        passage.circuits.dedup();
        passage
    }
}

/// What a stage claims, with the platform of a turn in the hands of its hosts.
fn holds<'a>(stage: &'a Stage, roles: Roles<'a>) -> impl Iterator<Item = Carried> {
    let shared = |role: Option<Role<'a>>, is_host: bool, track: usize| {
        role.filter(|it| it.is_host == is_host)?.platforms.get(&track)
    };
    let left = shared(roles.leaving, false, stage.tracks.0).filter(|_| stage.kind == Kind::Origin);
    let joined = shared(roles.arriving, false, stage.tracks.1);
    let hosted = shared(roles.arriving, true, stage.tracks.1).filter(|_| stage.is_last_block);
    let own = stage.holds.iter().map(move |held| {
        let is_on = |platform: Option<&BTreeSet<usize>>| {
            platform.is_some_and(|it| it.contains(&held.circuit))
        };
        let circuit = match (is_on(left), is_on(joined)) {
            (true, _) => LEAVING,
            (_, true) => ARRIVING,
            _ => held.circuit,
        };
        Carried { circuit, ahead_mm: held.ahead_mm, is_overlap: held.is_overlap, sooner: 0 }
    });
    let standing =
        |&circuit: &usize| Carried { circuit, ahead_mm: STANDING_MM, is_overlap: false, sooner: 0 };
    own.chain(hosted.into_iter().flatten().map(standing))
}
