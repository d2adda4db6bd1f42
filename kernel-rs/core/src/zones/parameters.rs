//! The figures of `onboard/parameters.py`, which checks their ranges.

/// A range of heights in which the vehicle is narrower than at its widest.
#[derive(Debug, Clone, Copy)]
pub struct GaugeBand {
    pub bottom_m: f64,
    pub top_m: f64,
    pub inset_m: f64,
    pub mapped_only: bool,
}

/// A range of sizes that marks an object as an obstacle, or, with `top_m`, as track equipment.
#[derive(Debug, Clone, Copy)]
pub struct SizeCategory {
    pub along_m: (f64, f64),
    pub across_m: (f64, f64),
    pub height_m: (f64, f64),
    pub top_m: Option<f64>,
}

#[derive(Debug, Clone)]
pub struct Parameters {
    pub emergency_mps2: f64,
    pub build_up_s: f64,
    pub service_mps2: f64,
    pub service_delay_s: f64,
    pub traction_mps2: f64,
    pub top_speed_kmh: f64,
    pub half_width_m: f64,
    pub roof_m: f64,
    pub pantograph_half_width_m: f64,
    pub overhead_m: f64,
    pub pivot_spacing_m: f64,
    pub end_overhang_m: f64,
    pub frame_gap_s: f64,
    pub frame_age_s: f64,
    pub reaction_s: f64,
    pub hold_s: f64,
    pub speed_error_mps: f64,
    pub along_error_m: f64,
    pub across_error_m: f64,
    pub map_error_m: f64,
    pub margin_m: f64,
    pub stand_off_m: f64,
    pub least_height_m: f64,
    pub least_size_m: f64,
    pub shortest_walker_m: f64,
    pub tallest_walker_m: f64,
    pub fast_walk_mps: f64,
    pub slow_walk_mps: f64,
    pub person_reaction_s: f64,
    pub person_stop_m: f64,
    pub approach_mps: f64,
    pub approach_m: f64,
    pub height_error_m: f64,
    pub pitch_error_mrad: f64,
    pub ground_m: f64,
    pub wire_m: f64,
    pub unstated_cant_m: f64,
    pub least_radius_m: f64,
    pub buffer_speed_kmh: f64,
    pub gauge: Vec<GaugeBand>,
    pub size_categories: Vec<SizeCategory>,
}

impl Parameters {
    /// Builds the parameters by asking for each figure by its name.
    pub fn read<E>(
        figure: impl Fn(&str) -> Result<f64, E>,
        gauge: Vec<GaugeBand>,
        size_categories: Vec<SizeCategory>,
    ) -> Result<Self, E> {
        Ok(Self {
            emergency_mps2: figure("emergency_mps2")?,
            build_up_s: figure("build_up_s")?,
            service_mps2: figure("service_mps2")?,
            service_delay_s: figure("service_delay_s")?,
            traction_mps2: figure("traction_mps2")?,
            top_speed_kmh: figure("top_speed_kmh")?,
            half_width_m: figure("half_width_m")?,
            roof_m: figure("roof_m")?,
            pantograph_half_width_m: figure("pantograph_half_width_m")?,
            overhead_m: figure("overhead_m")?,
            pivot_spacing_m: figure("pivot_spacing_m")?,
            end_overhang_m: figure("end_overhang_m")?,
            frame_gap_s: figure("frame_gap_s")?,
            frame_age_s: figure("frame_age_s")?,
            reaction_s: figure("reaction_s")?,
            hold_s: figure("hold_s")?,
            speed_error_mps: figure("speed_error_mps")?,
            along_error_m: figure("along_error_m")?,
            across_error_m: figure("across_error_m")?,
            map_error_m: figure("map_error_m")?,
            margin_m: figure("margin_m")?,
            stand_off_m: figure("stand_off_m")?,
            least_height_m: figure("least_height_m")?,
            least_size_m: figure("least_size_m")?,
            shortest_walker_m: figure("shortest_walker_m")?,
            tallest_walker_m: figure("tallest_walker_m")?,
            fast_walk_mps: figure("fast_walk_mps")?,
            slow_walk_mps: figure("slow_walk_mps")?,
            person_reaction_s: figure("person_reaction_s")?,
            person_stop_m: figure("person_stop_m")?,
            approach_mps: figure("approach_mps")?,
            approach_m: figure("approach_m")?,
            height_error_m: figure("height_error_m")?,
            pitch_error_mrad: figure("pitch_error_mrad")?,
            ground_m: figure("ground_m")?,
            wire_m: figure("wire_m")?,
            unstated_cant_m: figure("unstated_cant_m")?,
            least_radius_m: figure("least_radius_m")?,
            buffer_speed_kmh: figure("buffer_speed_kmh")?,
            gauge,
            size_categories,
        })
    }
}
