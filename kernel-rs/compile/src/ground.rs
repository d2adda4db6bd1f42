//! A network under some facts: its tracks cut into stretches, and its routes made of those.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use railkernel_core::steering::{Routes, Shared};

use crate::language::Lexicon;
use crate::layout::Point;
use crate::routes::joints;
use crate::tracks::{CutTrack, Cutter, TrackRows};
use crate::{Attribute, Facts, Failure, Language, Layout, Val, Vocabulary};

/// A copy shares all that it does not change.
#[derive(Debug, Clone)]
pub struct Ground {
    pub layout: Arc<Layout>,
    pub vocabulary: Arc<Vocabulary>,
    pub routes: Routes,
    /// The tracks and routes that the reference has something to say about.
    pub troubled_tracks: BTreeSet<usize>,
    pub troubled_routes: BTreeSet<usize>,
    /// Where track goes on that the network lacks.
    pub(crate) open_ends: Arc<Vec<Point>>,
    pub(crate) table: Arc<TrackRows>,
    pub(crate) equipment: Attribute,
    pub(crate) of_routes: Arc<Facts>,
    /// The routes that have the track behind them, each with whether there are points on that.
    pub(crate) with_rears: Arc<Vec<(usize, bool)>>,
    of_tracks: Arc<Facts>,
    tracks: Shared<CutTrack>,
}

impl Ground {
    pub fn new(
        layout: Arc<Layout>,
        vocabulary: Arc<Vocabulary>,
        mut open_ends: Vec<Point>,
        [of_tracks, of_routes]: [Facts; 2],
        language: &dyn Language,
    ) -> Result<Self, Failure> {
        open_ends.sort_unstable();
        let mut ground = Self {
            routes: Routes::new(vec![], vec![])?,
            troubled_tracks: BTreeSet::new(),
            troubled_routes: BTreeSet::new(),
            open_ends: Arc::new(open_ends),
            table: Arc::new(TrackRows::new(vocabulary.track_columns.len())),
            equipment: vocabulary.named("route.equipped")?,
            of_routes: Arc::new(of_routes),
            with_rears: Arc::default(),
            of_tracks: Arc::new(of_tracks),
            tracks: layout.network.tracks.iter().map(|_| CutTrack::default()).collect(),
            layout,
            vocabulary,
        };
        ground.cut(&(0..ground.layout.network.tracks.len()).collect(), language)?;
        let (bare, links) = joints(&ground.layout)?;
        let routes = bare.into_iter().enumerate().map(|(index, route)| ground.laid(index, route));
        ground.routes = Routes::new(routes.collect(), links)?;
        Ok(ground)
    }

    /// The same network under other facts. Only what they say differently is worked out again.
    pub fn with_facts(
        &self,
        [of_tracks, of_routes]: [Facts; 2],
        language: &dyn Language,
    ) -> Result<Self, Failure> {
        let network = &self.layout.network;
        let tracks: BTreeSet<usize> = match self.of_tracks.differences(&of_tracks) {
            Some(ids) => ids.into_iter().filter_map(|id| self.layout.track_named(id)).collect(),
            None => (0..network.tracks.len()).collect(),
        };
        let mut routes: BTreeSet<usize> = match self.of_routes.differences(&of_routes) {
            Some(ids) => ids.into_iter().filter_map(|id| self.routes.number(id)).collect(),
            None => (0..network.routes.len()).collect(),
        };
        routes.extend(tracks.iter().flat_map(|&track| self.routes.over(track)));
        let (of_tracks, of_routes) = (Arc::new(of_tracks), Arc::new(of_routes));
        let mut ground = Self { of_tracks, of_routes, ..self.clone() };
        ground.remove_track_behind()?;
        ground.cut(&tracks, language)?;
        for index in routes {
            let route = ground.laid(index, ground.routes.at(index)?.clone());
            ground.routes.replace(index, route)?;
        }
        Ok(ground)
    }

    fn cut(&mut self, tracks: &BTreeSet<usize>, language: &dyn Language) -> Result<(), Failure> {
        let mut cutter = Cutter {
            vocabulary: &self.vocabulary,
            facts: &self.of_tracks,
            lexicon: &mut Lexicon::new(language),
            table: &mut self.table,
        };
        for &index in tracks {
            let cut = cutter.cut(&self.layout.network.tracks[index])?;
            match cut.is_troubled {
                true => self.troubled_tracks.insert(index),
                false => self.troubled_tracks.remove(&index),
            };
            self.tracks.set(index, cut)?;
        }
        Ok(())
    }

    /// A track that does not exist has no stretches.
    pub fn track(&self, index: usize) -> &CutTrack {
        static NONE: LazyLock<CutTrack> = LazyLock::new(CutTrack::default);
        self.tracks.get(index).unwrap_or(&NONE)
    }

    /// The rows of the track table.
    pub fn rows(&self) -> &[Vec<Val>] {
        &self.table.rows
    }
}
