//! Makes drafts into plans, with the operator's settings and the priority trains.

use foldhash::HashMap;
use railkernel_core::criteria::Truth;

use super::draft::Section;
use super::priorities::add_priorities;
use super::rows::date_text;
use super::{AreaRows, Draft, PlanRows, SectionRow};

/// What an operator sets for the sections of a train, of a route, of both, or for all.
pub struct SectionSetting {
    pub train: Option<String>,
    pub route: Option<String>,
    pub wait_s: Option<i64>,
    pub priority_trains: Option<Vec<String>>,
    pub speed_kmh: Option<i64>,
    pub manual: Option<bool>,
}

pub struct Plans {
    pub drafts: Vec<Draft>,
    settings: Vec<SectionSetting>,
    /// The positions of the settings, by train and by route. An empty name stands for all.
    filed: HashMap<String, HashMap<String, Vec<usize>>>,
}

impl Plans {
    /// Where several settings match, the later one wins.
    pub fn new(
        mut drafts: Vec<Draft>,
        settings: Vec<SectionSetting>,
        priority_window_s: f64,
    ) -> Self {
        let mut filed: HashMap<_, HashMap<_, Vec<_>>> = HashMap::default();
        for (position, it) in settings.iter().enumerate() {
            let of_train = filed.entry(it.train.clone().unwrap_or_default()).or_default();
            of_train.entry(it.route.clone().unwrap_or_default()).or_default().push(position);
        }
        add_priorities(&mut drafts, priority_window_s);
        Self { drafts, settings, filed }
    }

    fn chosen<'a, T>(
        &'a self,
        draft: &Draft,
        section: &Section,
        value: impl Fn(&'a SectionSetting) -> Option<T>,
    ) -> Option<T> {
        if self.settings.is_empty() {
            return None;
        }
        let of_train =
            ["", &draft.run().train].into_iter().filter_map(|train| self.filed.get(train));
        let lists =
            of_train.flat_map(|by_route| ["", &draft.route(section).id].map(|it| by_route.get(it)));
        let stating = lists.flatten().flatten().filter(|&&it| value(&self.settings[it]).is_some());
        value(&self.settings[*stating.max()?])
    }

    pub fn is_kept_manual(&self, draft: &Draft, section: &Section) -> bool {
        self.chosen(draft, section, |it| it.manual).unwrap_or(false)
    }

    /// Mirrors `reference/steering/marking.py`.
    pub fn is_automatic(&self, draft: &Draft, section: &Section) -> bool {
        section.verdict == Truth::True
            && draft.route(section).equipped
            && !self.is_kept_manual(draft, section)
    }

    pub fn rows(&self, number: usize) -> PlanRows<'_> {
        let (draft, mut areas) = (&self.drafts[number], Vec::<AreaRows>::new());
        let run = draft.run();
        let (mut entering, mut last_passage) = (&run.train, HashMap::<&str, usize>::default());
        for passage in draft.sections.chunk_by(|a, b| draft.route(a).area == draft.route(b).area) {
            let (route, entry_s) = (draft.route(&passage[0]), i64::from(passage[0].departure_s));
            let leaving = &run.phases[usize::from(passage[passage.len() - 1].phase)].number;
            let earlier = last_passage.insert(&route.area, areas.len()).map(|it| &mut areas[it]);
            let before = earlier.map_or(0, |earlier| {
                earlier.reentry_s = Some(entry_s);
                earlier.passage
            });
            areas.push(AreaRows {
                area: &route.area,
                version: &route.area_version,
                passage: before + 1,
                entry_s,
                reentry_s: None,
                new_number: (std::mem::replace(&mut entering, leaving) != leaving)
                    .then_some(leaving),
                sections: passage.iter().map(|section| self.row(draft, section)).collect(),
            });
        }
        let name: String = run.train.chars().take(180).collect();
        PlanRows {
            id: format!(
                "{name}@{}",
                date_text(draft.days.iter().next().unwrap_or(draft.days.first))
            ),
            train: &run.train,
            first: date_text(draft.days.first),
            mask: draft.days.mask.iter().map(|&runs| if runs { '1' } else { '0' }).collect(),
            zone: &run.zone,
            basis: run.basis.each_ref().map(String::as_str),
            areas,
        }
    }

    fn row<'a>(&'a self, draft: &'a Draft, section: &Section) -> SectionRow<'a> {
        let speed_kmh =
            self.chosen(draft, section, |it| it.speed_kmh).unwrap_or(section.speed_kmh.into());
        let ahead = self.chosen(draft, section, |it| it.priority_trains.as_ref());
        SectionRow {
            route: &draft.route(section).id,
            departure_s: section.departure_s.into(),
            wait_s: self.chosen(draft, section, |it| it.wait_s).unwrap_or(section.wait_s.into()),
            priority_trains: match ahead {
                Some(trains) => trains.iter().map(String::as_str).collect(),
                None => section.ahead.drafts().map(|it| &*self.drafts[it].run().train).collect(),
            },
            speed_kmh: speed_kmh.min(section.top_kmh.into()),
            steering: if self.is_automatic(draft, section) { "automatic" } else { "manual" },
        }
    }
}
