"""What becomes of each tag of a track, a node on it and a platform. The first that fits counts."""

from railkernel.formats.parsing.accounting import UNHEARD_OF, USED, Fields, irrelevant, unread

PROTECTION = {
    f"railway:{key}": code
    for key, code in {
        **{it: it.upper() for it in ("pzb", "lzb", "kvb", "atb", "aws", "tpws", "scmt", "ssc")},
        **{it: it.upper() for it in ("asfa", "atc", "atp", "ats", "shp", "evm", "jkv", "als")},
        **{it: it.upper() for it in ("tbl", "tvm", "zbs", "zub", "zsi127", "ls", "ptc", "cbtc")},
        **{it: it.upper() for it in ("atb-eg", "atb-ng", "atb-vv", "acses", "ctcs", "caws")},
        **{it: it.upper() for it in ("sacem", "kvbp", "nexteo", "zsi90", "zst90", "zsl90")},
        "etcs": "ETCS",
        "crocodile": "Crocodile",
        "memor": "Memor",
        "integra": "Signum",
        "ebicab": "Ebicab",
        "fahrsperre": "Train stop",
    }.items()
}
"""The tags of train protection systems, with our codes for them."""

NOT_UNDERSTOOD = "its value is unclear, or does not settle the matter"
_DESCRIBES = irrelevant("it describes or names, and restricts no train")
_REMARKS = (
    "name* *_name *_name:* ref* *_ref *_ref:* source* *:source note* *:note fixme* FIXME *:fixme "
    "description* comment* todo check_date* *:check_date last_check* survey* start_date* "
    "*:start_date wiki* *:wikidata *:wikipedia website* url image* mapillary* panoramax* video* "
    "operator* owner* network* heritage* historic* created_by attribution import* tiger:* KSJ2:* "
    "TMC:* gns:* osak:* old_* was:* level* layer ele location covered indoor lit colour material"
)
"""The tags that anything may have."""
_OUT_OF_USE = unread("it may be out of use", "closed", times=False)
_LIFE_CYCLE = "*:railway proposed planned razed removed demolished end_date opening_date"

WAY = Fields(
    (
        USED,
        "railway electrified voltage frequency gauge loading_gauge structure_gauge maxspeed "
        "maxspeed:forward maxspeed:backward railway:track_class track_class axle_load meter_load "
        "railway:traffic_mode traffic_mode railway:preferred_direction railway:track_ref service "
        "oneway name disused abandoned construction level layer deelectrified "
        "railway:bidirectional " + " ".join(PROTECTION),
    ),
    (
        _DESCRIBES,
        "*:source *:note *:fixme *:start_date *:end_date *:check_date maxspeed:type railway:ref* "
        "railway:name* railway:position* railway:ballastless railway:track_type railway:rail* "
        "railway:sleeper* railway:track_ref:* railway:operator* railway:line* railway:owner* "
        "railway:maintenance* railway:interlocking railway:signal_box* railway:radius",
    ),
    (
        irrelevant("no standard attribute stands for it"),
        "railway:radio* railway:ctc railway:operating_procedure railway:block* railway:bal "
        "railway:bapr railway:electricity* railway:etcs:* railway:eddy_current_brake radio "
        "operating_procedure eddy_current_brake combined_transport_codification workrules*",
    ),
    (
        irrelevant("it lets tilting trains go faster, and the usual limit is taken"),
        "railway:gnt railway:tilting maxspeed:tilting* tilting*",
    ),
    (unread("it limits the speed in a way that is not read", ""), "maxspeed:* railway:maxspeed*"),
    (unread("running times do not count it", ""), "incline power_limit"),
    (
        unread("interlaced track cannot be used side by side", ""),
        "railway:interlaced",
    ),
    (
        unread("it limits the load", "line_category", times=False),
        "maxweight* maxaxleload* axle_load:* meter_load:* railway:track_class:* "
        "railway:axle_load railway:meter_load",
    ),
    (
        unread("it limits the size", "loading_gauges", times=False),
        "maxheight* maxwidth* loading_gauge:* railway:loading_gauge",
    ),
    (
        unread("it qualifies the power supply", "power_systems", times=False),
        "electrified:* voltage:* frequency:*",
    ),
    (unread("it qualifies the gauge", "track_gauges", times=False), "gauge:*"),
    (
        unread("it takes special vehicles", "permitted_classes", times=False),
        "rack railway:rack railway:preserved maxlength*",
    ),
    (unread("it holds at certain times", "closed", times=False), "*:conditional opening_hours"),
    (_OUT_OF_USE, f"{_LIFE_CYCLE} operational_status"),
    (UNHEARD_OF, "railway:*"),
    (
        _DESCRIBES,
        f"{_REMARKS} usage highspeed passenger_lines tracks track_detail detail importance branch "
        "line lines route kursbuchstrecke reporting_marks grade_of_track bridge* tunnel* cutting* "
        "embankment* embedded* ballast* surface* length width platform building* man_made power "
        "substation industrial landuse",
    ),
    (
        irrelevant("it tells of the past or the future"),
        "proposed:* planned:* construction:* disused:* abandoned:* razed:* removed:*",
    ),
    (
        irrelevant("it is for people and road vehicles"),
        "access foot bicycle horse motor* vehicle wheelchair highway",
    ),
)

_OF_NODES = (
    (
        USED,
        "railway railway:switch railway:ref railway:track_ref railway:maxspeed:diverging "
        "railway:maxspeed:straight public_transport name ref local_ref uic_ref train "
        "railway:signal:direction railway:signal:main railway:signal:combined "
        "railway:signal:distant railway:signal:minor railway:signal:shunting "
        "railway:signal:train_protection railway:signal:electricity "
        "railway:signal:electricity:type railway:signal:*:deactivated railway:local_operated",
    ),
    (
        unread("a signal may show a lower speed than the track's", ""),
        "railway:signal:speed_limit",
    ),
    (irrelevant("it tells how a signal looks, or is for the driver alone"), "railway:signal:*"),
    (
        _DESCRIBES,
        "railway:position* railway:milestone:* railway:switch:* railway:turnout_side "
        "railway:radius railway:derail* railway:railway_crossing:* "
        "railway:station_category railway:ref:* railway:name* railway:buffer_stop* "
        "railway:level_crossing* railway:crossing* railway:radio* railway:defect_detector* "
        "railway:balise* railway:vacancy_detection* railway:electricity* railway:etcs* "
        "railway:pzb* railway:lzb* railway:signal_box* railway:interlocking railway:traffic_mode",
    ),
    (UNHEARD_OF, "railway:*"),
)
EQUIPMENT = Fields(
    *_OF_NODES,
    (_OUT_OF_USE, f"{_LIFE_CYCLE} disused abandoned construction"),
    (unread("it limits the speed in a way that is not read", ""), "maxspeed*"),
    (
        _DESCRIBES,
        f"{_REMARKS} noexit direction support height manufacturer model distance pk proposed:* "
        "construction:* disused:* abandoned:* razed:* removed:* electrified gauge",
    ),
)
NODE = Fields(*_OF_NODES, (irrelevant("it is for passengers, or for the road"), "*"))
PLATFORM = Fields(
    (USED, "railway height length ref local_ref railway:track_ref disused abandoned construction"),
    (_DESCRIBES, "*:source *:note source* note* railway:ref* railway:position*"),
    (
        unread("it qualifies the height", "platform_height", times=False),
        "height:* *platform?height",
    ),
    (unread("it may be out of use", "platform_length platform_height", times=False), _LIFE_CYCLE),
    (unread(UNHEARD_OF.reason, "platform_length platform_height", times=False), "railway:*"),
    (irrelevant("it is for passengers, or for the road"), "*"),
)

EQUIPMENT_NODES = ("signal", "switch", "railway_crossing", "buffer_stop")
USED_NODES = (*EQUIPMENT_NODES, "stop", "station", "halt")
HARMLESS_NODE = irrelevant("it restricts no train on a set route")
HARMLESS_NODES = frozenset(
    {
        *("level_crossing", "crossing", "tram_crossing", "tram_level_crossing", "milestone"),
        *("derail", "balise", "balise_group", "defect_detector", "radio", "phone", "site"),
        *("junction", "crossover", "spur_junction", "service_station", "yard", "border"),
        *("owner_change", "vacancy_detection", "axle_counter", "isolated_track_section"),
        *("turntable", "traverser", "wash", "fuel", "sand_store", "pit", "track_scale"),
        *("lubricator", "rail_brake", "hump_yard", "water_crane", "preheating", "power_supply"),
        *("tram_stop", "platform", "subway_entrance", "train_station_entrance", "blockpost"),
        *("loading_gauge", "loading_ramp", "signal_box", "workshop", "yes", "no"),
    }
)
