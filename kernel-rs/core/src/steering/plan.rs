//! What a plan claims. None of it is trusted.

/// Operating days: `mask[i]` says whether the train runs `i` days after day number `first`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Days {
    pub first: i64,
    pub mask: Vec<bool>,
}

impl Days {
    pub fn iter(&self) -> impl Iterator<Item = i64> {
        let days = (0..).map(|index| self.first.saturating_add(index));
        days.zip(&self.mask).filter_map(|(day, &runs)| runs.then_some(day))
    }

    pub fn contains(&self, day: i64) -> bool {
        let index = usize::try_from(day.saturating_sub(self.first));
        index.is_ok_and(|index| self.mask.get(index) == Some(&true))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Section {
    pub route: String,
    pub departure_s: i64,
    pub automatic: bool,
    pub speed_kmh: i64,
}

/// One passage through a control area.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AreaPlan {
    pub area: String,
    pub version: String,
    pub index: i64,
    pub entry_s: i64,
    pub reentry_s: Option<i64>,
    pub new_number: Option<String>,
    pub sections: Vec<Section>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Plan {
    pub train: String,
    pub days: Days,
    pub zone: String,
    /// Timetable revision, then the digests of run, infrastructure, facts and catalogue.
    pub basis: [String; 5],
    pub areas: Vec<AreaPlan>,
}
