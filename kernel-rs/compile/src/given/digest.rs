//! The digests of plain networks and runs: `network_digest` and `run_basis` in Python.

use sha2::{Digest, Sha256};

use super::json::{Field, content, write_text};
use super::{Network, Run, Track};

pub fn network_digest(network: &Network) -> String {
    let mut total = Sha256::new();
    let undrawn = |track: &Track| match track.coordinates.is_empty() {
        true => content(track),
        false => content(&Track { coordinates: vec![], ..track.clone() }),
    };
    add_list(&mut total, "tracks", network.tracks.iter().map(|it| undrawn(it)).collect());
    add_list(&mut total, "switches", contents(&network.switches));
    add_list(&mut total, "signals", contents(&network.signals));
    add_list(&mut total, "detectors", contents(&network.detectors));
    add_list(&mut total, "track_circuits", contents(&network.track_circuits));
    add_list(&mut total, "routes", contents(&network.routes));
    add_list(&mut total, "operating_points", contents(&network.operating_points));
    add_list(&mut total, "station_paths", contents(&network.station_paths));
    add_list(&mut total, "control_areas", contents(&network.control_areas));
    add_list(&mut total, "traction_units", contents(&network.traction_units));
    hexadecimal(total)
}

/// `stock` has a digest for the rolling stock at the start and at each change, if there is any.
pub fn run_digest<'a>(
    run: &Run,
    zone: &str,
    stock: impl Iterator<Item = Option<&'a str>>,
) -> String {
    let mut text = match (&run.revision, &run.zone) {
        (None, None) => content(run),
        _ => content(&Run { revision: None, zone: None, ..run.clone() }),
    };
    text.push('\n');
    write_text(zone, true, &mut text);
    let digests: Vec<_> =
        stock.map(|it| it.map_or("null".into(), |it| format!("\"{it}\""))).collect();
    text.extend(["\n[", &digests.join(", "), "]\n"]);
    hexadecimal(Sha256::new_with_prefix(text))
}

fn contents(records: &[impl Field]) -> Vec<String> {
    records.iter().map(content).collect()
}

fn add_list(total: &mut Sha256, name: &str, mut contents: Vec<String>) {
    contents.sort_unstable();
    let mut text = format!("[\"{name}\", [");
    for (index, content) in contents.iter().enumerate() {
        write_text(content, true, &mut text);
        text.push_str(if index + 1 < contents.len() { ", " } else { "]]\n" });
        total.update(&text);
        text.clear();
    }
}

fn hexadecimal(total: Sha256) -> String {
    let number = total.finalize().iter().take(16).fold(0, |all, &it| all << 8 | u128::from(it));
    format!("{number:032x}")
}
