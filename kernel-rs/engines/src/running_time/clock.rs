//! Fits the shortest running times to the timetable: its times stand, and running time gives way.

/// Shortfalls below this come from rounding times to whole seconds.
const TOLERANCE_S: f64 = 1.0;

/// A piece of running or standing.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub running_s: f64,
    pub margin_s: f64,
    pub standing_s: f64,
}

#[derive(Default)]
pub struct Clock {
    pub steps: Vec<Step>,
    /// The end of each step, as far as it is settled.
    pub times_s: Vec<f64>,
    /// Each time that comes too soon: its call, the time, and by how much.
    pub too_soon: Vec<(usize, f64, f64)>,
}

impl Clock {
    /// Makes the last step end at this time of the timetable, if there is one.
    ///
    /// Spare time goes to the margins first, and then to all running alike.
    pub fn fix(&mut self, time_s: Option<f64>, call: usize) {
        let (Some(time_s), first) = (time_s, self.times_s.len()) else { return };
        let Some(&before_s) = self.times_s.last() else {
            return self.times_s.resize(self.steps.len(), time_s);
        };
        let total = |part: fn(&Step) -> f64| self.steps[first..].iter().map(part).sum::<f64>();
        let (running_s, margin_s) = (total(|it| it.running_s), total(|it| it.margin_s));
        let standing_s = total(|it| it.standing_s);
        let (given_s, needed_s) = (time_s - before_s, running_s + standing_s);
        if needed_s > given_s + TOLERANCE_S {
            self.too_soon.push((call, time_s, needed_s - given_s));
        }
        // A train that was held beyond this time cannot go back to it.
        let (time_s, given_s) = (time_s.max(before_s), given_s.max(0.0));
        if running_s > 0.0 && given_s > standing_s {
            let used_s = (given_s - needed_s).clamp(0.0, margin_s);
            let running = (given_s - standing_s - used_s) / running_s;
            self.settle(running, share(used_s, margin_s), 1.0);
        } else {
            self.settle(share(given_s, needed_s), 0.0, share(given_s, needed_s));
        }
        if let Some((last, others)) = self.times_s[first..].split_last_mut() {
            others.iter_mut().for_each(|it| *it = it.min(time_s));
            *last = time_s;
        }
    }

    /// Lets the last step, which is one of standing, last until this time at least.
    pub fn hold(&mut self, until_s: f64) {
        self.finish();
        if let Some(last) = self.times_s.last_mut() {
            *last = last.max(until_s);
        }
    }

    /// Settles the steps that no time of the timetable follows, with their full margins.
    pub fn finish(&mut self) {
        self.settle(1.0, 1.0, 1.0);
    }

    fn settle(&mut self, running: f64, margin: f64, standing: f64) {
        let Some(mut time_s) = self.times_s.last().copied() else { return };
        for step in &self.steps[self.times_s.len()..] {
            time_s +=
                step.running_s * running + step.margin_s * margin + step.standing_s * standing;
            self.times_s.push(time_s);
        }
    }
}

fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
