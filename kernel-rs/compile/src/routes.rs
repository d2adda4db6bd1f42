//! Compiles routes: which follows which, and their stretches, points, speeds and equipment.
//! Mirrors `steering/compile/routes.py`.

use foldhash::HashMap;
use railkernel_core::Error;
use railkernel_core::steering::{Points, Route};

use crate::layout::{Point, reversed};
use crate::values::Row;
use crate::{Ground, Layout, UNKNOWN};

/// The control area of a network that names none, with its version.
const WHOLE_NETWORK: (&str, &str) = ("network", "1");

/// Numbers the places at which routes start or end, each with the signal that is named there.
#[derive(Default)]
struct Nodes<'a> {
    all: Vec<(Point, Option<&'a str>)>,
    numbers: HashMap<(Point, Option<&'a str>), usize>,
}

impl<'a> Nodes<'a> {
    fn number(&mut self, node: (Point, Option<&'a str>)) -> usize {
        *self.numbers.entry(node).or_insert_with(|| {
            self.all.push(node);
            self.all.len() - 1
        })
    }
}

/// The routes with what no fact changes, and for each end the starts that may follow it.
///
/// Routes join where one ends and the other starts, at the same signal if both name one.
pub fn joints(layout: &Layout) -> Result<(Vec<Route>, Vec<Vec<usize>>), Error> {
    let areas = layout.network.control_areas.iter();
    let versions: HashMap<&str, &str> = areas.map(|it| (&*it.id, &*it.version)).collect();
    let (mut starts, mut ends, mut routes) = (Nodes::default(), Nodes::default(), vec![]);
    for (given, path) in layout.network.routes.iter().zip(&layout.paths) {
        let named = given.control_area.as_deref().map(|area| Some((area, *versions.get(area)?)));
        let (area, version) =
            named.unwrap_or(Some(WHOLE_NETWORK)).ok_or(Error::Malformed("no such area"))?;
        let (mut points, mut at_mm) = (vec![], 0);
        for span in path {
            let clearance_mm = layout.points_clearance_mm(reversed(span.start()));
            points.extend(clearance_mm.map(|it| Points { at_mm, clear_mm: at_mm + it }));
            at_mm += span.length_mm();
        }
        points.shrink_to_fit();
        routes.push(Route {
            id: given.id.to_string(),
            start: starts.number((path[0].start(), given.entry.as_deref())),
            end: ends.number((path[path.len() - 1].end(), given.exit.as_deref())),
            area: area.into(),
            area_version: version.into(),
            points,
            ..Route::default()
        });
    }
    let mut at: HashMap<Point, Vec<usize>> = HashMap::default();
    for (start, &(point, _)) in starts.all.iter().enumerate() {
        at.entry(point).or_default().push(start);
    }
    let following = |&(point, exit): &(Point, Option<&str>)| {
        let onward = [&point].into_iter().chain(layout.beyond(point));
        let agrees = |&start: &usize| starts.all[start].1.zip(exit).is_none_or(|(a, b)| a == b);
        onward.filter_map(|it| at.get(it)).flatten().copied().filter(agrees).collect()
    };
    Ok((routes, ends.all.iter().map(following).collect()))
}

impl Ground {
    /// The route with all that depends on facts worked out.
    pub(crate) fn laid(&mut self, index: usize, route: Route) -> Route {
        let path = &self.layout.paths[index];
        let mut stretches: Vec<_> =
            path.iter().flat_map(|&it| self.track(it.track).stretches(it)).collect();
        stretches.shrink_to_fit();
        let about = self.of_routes.about(&route.id);
        let is_blocked = about.is_blocked
            || about.restrictions.iter().any(|fact| fact.value == UNKNOWN)
            || path.iter().any(|span| self.track(span.track).is_blocked);
        let (equipped, is_contested) = self.equipped(index);
        match is_contested {
            true => self.troubled_routes.insert(index),
            false => self.troubled_routes.remove(&index),
        };
        let mut top_speeds = self.top_speeds(&route.id, &stretches);
        top_speeds.shrink_to_fit();
        Route { equipped: equipped == Some(true) && !is_blocked, stretches, top_speeds, ..route }
    }

    /// Whether automatic route setting can set a route, if known; and whether facts contradict.
    pub fn equipped(&self, index: usize) -> (Option<bool>, bool) {
        let (given, words) = (&self.layout.network.routes[index], &self.vocabulary);
        let about = self.of_routes.about(&given.id);
        let facts: Vec<_> = about.facts.iter().collect();
        let mut row = Row::silent(self.equipment + 1);
        row.0[self.equipment] =
            given.equipped.map(|is_so| if is_so { words.yes } else { words.no });
        if !row.apply(&facts).is_empty() {
            return (None, true);
        }
        if given.unread_fields.iter().any(|field| !field.attributes.is_empty()) {
            row.withhold(&[self.equipment], &facts);
        }
        row.fill_in(&self.of_routes.defaults);
        let is_barred = about.restrictions.iter().any(|fact| fact.value == words.no);
        let value = if is_barred { words.no } else { row.get(self.equipment) };
        ((value != UNKNOWN).then_some(value == words.yes), false)
    }
}
