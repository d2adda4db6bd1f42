//! How fast a train counts as approaching each mark, for the sake of a signal there.

/// No approach counts as slower than the highest speed within this distance before the signal.
const APPROACH_MM: f64 = 1_000_000.0;
const KMH_PER_MM_S: f64 = 0.0036;

/// For each mark, the steady speed whose approach takes as long as the train's own, or longer.
///
/// `speeds_kmh` are those at the marks, and `peaks_kmh` the highest between each and the next.
pub fn approach_speeds_mm_s(
    marks_mm: &[i64],
    speeds_kmh: &[f64],
    peaks_kmh: &[f64],
    braking_mm_s2: f64,
) -> Vec<i64> {
    let braking_mm = |speed_kmh: f64| (speed_kmh / KMH_PER_MM_S).powi(2) / (2.0 * braking_mm_s2);
    let farthest_mm = braking_mm(peaks_kmh.iter().copied().fold(0.0, f64::max)).max(APPROACH_MM);
    let approach = |signal: usize| {
        let mut highest_kmh = peaks_kmh.first().copied().filter(|_| signal == 0).unwrap_or(0.0);
        let mut lowest_kmh = speeds_kmh[signal];
        for index in (0..signal).rev() {
            let distance_mm = (marks_mm[signal] - marks_mm[index + 1]) as f64;
            if distance_mm >= farthest_mm || lowest_kmh == 0.0 {
                break;
            }
            let peak_kmh = peaks_kmh[index];
            if distance_mm < braking_mm(peak_kmh) {
                let speeds = [peak_kmh, speeds_kmh[index + 1], lowest_kmh];
                highest_kmh = highest_kmh.max(slowing_kmh(speeds, distance_mm, braking_mm_s2));
            } else if distance_mm < APPROACH_MM {
                highest_kmh = highest_kmh.max(peak_kmh);
            }
            lowest_kmh = lowest_kmh.min(speeds_kmh[index]);
        }
        ((highest_kmh / KMH_PER_MM_S - 1e-6).ceil() as i64).max(1)
    };
    (0..marks_mm.len()).map(approach).collect()
}

/// The steady speed for a train that slows from its peak on the way to a signal.
///
/// At `distance_mm` before the signal it has the second of the speeds. It loses the most time if
/// it brakes on from there to the third, its lowest, and keeps that.
fn slowing_kmh(speeds_kmh: [f64; 3], distance_mm: f64, braking_mm_s2: f64) -> f64 {
    let [peak, then, lowest] = speeds_kmh.map(|it| it / KMH_PER_MM_S);
    let slow_mm = (distance_mm - (then.powi(2) - lowest.powi(2)) / (2.0 * braking_mm_s2)).max(0.0);
    let crawling = 2.0 * braking_mm_s2 * slow_mm * (1.0 / lowest - 1.0 / peak);
    KMH_PER_MM_S * (peak + (peak - lowest).powi(2) / peak + crawling).min(2.0 * peak - lowest)
}
