"""Every field of RailJSON, and what becomes of it."""

from railkernel.formats.parsing.accounting import USED, Fields, irrelevant, under, unread

_RANGE = "track begin end applicable_directions"
_PLACE = "id track position"

INFRASTRUCTURE = Fields(
    (USED, "version"),
    (USED, under("track_sections", "id length extensions.sncf.track_name")),
    (USED, "track_sections.geo.coordinates"),
    (USED, under("track_sections.slopes", "begin end gradient")),
    (USED, under("track_sections.curves", "begin end radius")),
    (USED, under("track_sections.loading_gauge_limits", "begin end category")),
    (USED, under("switches", "id switch_type group_change_delay ports.*.track ports.*.endpoint")),
    (USED, under("extended_switch_types", "id ports groups.*.src groups.*.dst")),
    (USED, under("detectors buffer_stops", _PLACE)),
    (USED, under("signals", f"{_PLACE} direction extensions.sncf.label")),
    (
        USED,
        under(
            "signals.logical_signals",
            "signaling_system settings.distant default_parameters.jaune_cli "
            "conditional_parameters.on_route conditional_parameters.parameters.jaune_cli",
        ),
    ),
    (USED, under("routes", "id entry_point.id entry_point_direction exit_point.id")),
    (USED, "routes.switches_directions.*"),
    (
        irrelevant("each circuit is released behind the train, as in OSRD's own conflict check"),
        "routes.release_detectors",
    ),
    (
        USED,
        under(
            "operational_points",
            "id name uic plc country_code main_code secondary_code parts.track parts.position "
            "parts.local_track_name extensions.identifier.name extensions.identifier.uic "
            "extensions.sncf.trigram extensions.sncf.ch",
        ),
    ),
    (USED, under("electrifications", "id voltage")),
    (USED, under("electrifications.track_ranges speed_sections.track_ranges", _RANGE)),
    (USED, under("speed_sections", "id speed_limit speed_limit_by_tag.* on_routes")),
    (USED, "neutral_sections.id"),
    (USED, under("neutral_sections.*track_ranges", "track begin end direction")),
    (
        unread("running times do not let a train coast", ""),
        "neutral_sections.lower_pantograph",
    ),
    (irrelevant("it only draws the track"), "track_sections.sch track_sections.geo"),
    (
        irrelevant("a label, or a note on where the data comes from"),
        under("track_sections.extensions", "source sncf.line_code sncf.line_name sncf.track_number")
        + under("operational_points", "secondary_name weight extensions.sncf.ci")
        + under("operational_points.extensions.sncf", "ch_short_label ch_long_label")
        + "switches.extensions.sncf.label signals.extensions.sncf.side",
    ),
    (
        irrelevant("a kilometre post; the position on the track is read"),
        under("signals detectors buffer_stops operational_points.parts", "extensions.sncf.kp"),
    ),
    (
        irrelevant("signs that repeat what the section's ranges say"),
        "speed_sections.extensions.psl_sncf neutral_sections.extensions.neutral_sncf",
    ),
    (
        irrelevant("the id alone names a detector or buffer stop"),
        "routes.entry_point.type routes.exit_point.type",
    ),
    (
        irrelevant("it gives no platform's length or height"),
        "operational_points.is_passenger_station",
    ),
    (irrelevant("dispatching takes the sighting time of its scenario"), "signals.sight_distance"),
    (
        irrelevant("every signal ends a block, and the next signal names its own system"),
        under("signals.logical_signals", "settings.Nf settings.is_430 next_signaling_systems"),
    ),
    (
        irrelevant("a level crossing closes for a train, and neither bars nor slows it"),
        under("level_crossings", "id name short_zone_length")
        + under("level_crossings.parts", "track position pedal_upstream pedal_downstream"),
    ),
)

_CHANGES = under("paced.exceptions exceptions", "change_groups") + "paced.exceptions exceptions"
_COURSES = under(_CHANGES, "path_and_schedule")
_REFERENCE = (
    "type track offset operational_point uic trigram country_code main_code secondary_code "
    "local_track_name track_reference.track_id track_reference.track_name"
)
_COURSE = (
    under("path", "id deleted can_backtrack")
    + under(
        "path path.location path.location.reference path.location.operational_point", _REFERENCE
    )
    + under("schedule", "at arrival stop_for reception_signal can_backtrack")
    + under("margins", "boundaries values")
)
_OPTIONS = "options " + under(_CHANGES, "options.value")
_CATEGORIES = "category " + under(_CHANGES, "rolling_stock_category.value")

SCHEDULE = Fields(
    (USED, "id train_name rolling_stock_name start_time initial_speed speed_limit_tag comfort"),
    (USED, "paced.time_window paced.interval"),
    (USED, _COURSE + under(_COURSES, _COURSE)),
    (USED, under(_CATEGORIES, "main_category sub_category_code")),
    (USED, under(_OPTIONS, "stops_at_end_of_block")),
    (USED, under(_CHANGES, "occurrence_index disabled")),
    (USED, under(_CHANGES, "rolling_stock.rolling_stock_name rolling_stock.comfort")),
    (USED, under(under(_CHANGES, "train_name start_time speed_limit_tag initial_speed"), "value")),
    (
        unread("the tractive effort is not reduced", ""),
        "power_restrictions " + under(_COURSES, "power_restrictions"),
    ),
    (
        irrelevant("a label, or a key in OSRD's database"),
        "labels timetable_id train_schedule_set_id schedule.locked "
        + under(_COURSES, "schedule.locked")
        + under(_CHANGES, "key id labels timetable_id train_schedule_id"),
    ),
    (
        irrelevant("plans spread a margin evenly, and keep the timed waypoints either way"),
        "constraint_distribution " + under(_CHANGES, "constraint_distribution"),
    ),
    (
        irrelevant("a switch of OSRD's simulator; the files hold no electrical profiles"),
        under(_OPTIONS, "use_electrical_profiles"),
    ),
    (
        irrelevant("a switch of OSRD's simulator; speed limits always apply"),
        under(_OPTIONS, "use_speed_limits_for_simulation"),
    ),
)

EXPORT = Fields(
    (irrelevant("it only lays out OSRD's editor"), "macro_nodes macro_notes round_trips"),
)
"""What stands beside the lists of trains."""

_CURVE = "speeds max_efforts"

ROLLING_STOCK = Fields(
    (USED, "name length mass max_speed loading_gauge inertia_coefficient comfort_acceleration"),
    (USED, "const_gamma gamma.type gamma.value primary_category other_categories"),
    (USED, "supported_signaling_systems.type " + under("rolling_resistance", "type A B C")),
    (USED, "effort_curves.default_mode effort_curves.modes.*.is_electric"),
    (USED, under("effort_curves.modes.*.default_curve effort_curves.modes.*.curves.curve", _CURVE)),
    (
        USED,
        under(
            "effort_curves.modes.*.curves.cond",
            "comfort electrical_profile_level power_restriction_code",
        ),
    ),
    (unread("batteries and power packs do not count in the effort", ""), "energy_sources"),
    (
        irrelevant("a label, or a key in OSRD's database"),
        "id version railjson_version locked metadata liveries",
    ),
    (irrelevant("the effort curve gives the acceleration"), "startup_time startup_acceleration"),
    (
        irrelevant("it counts only under a power restriction, which is a data gap of the train"),
        "base_power_class power_restrictions",
    ),
    (
        irrelevant("it counts only after a neutral section, which is a data gap of the track"),
        "electrical_power_startup_time raise_pantograph_time",
    ),
    (
        irrelevant("it counts only under cab signalling, which is a data gap of the track"),
        "etcs_brake_params supported_signaling_systems.brake_params",
    ),
)
