"""What becomes of each tag of a track and of a node on it. The first pattern that fits counts."""

from railkernel.formats.parsing.accounting import UNHEARD_OF, USED, Fields, irrelevant, unread

PROTECTION = {
    f"railway:{key}": code
    for key, code in {
        **{it: it.upper() for it in ("pzb", "lzb", "kvb", "atb", "aws", "tpws", "scmt", "ssc")},
        **{it: it.upper() for it in ("asfa", "atc", "atp", "ats", "shp", "evm", "jkv", "als")},
        **{it: it.upper() for it in ("tbl", "tvm", "zbs", "zub", "zsi127", "ls", "ptc", "cbtc")},
        **{it: it.upper() for it in ("atb-eg", "atb-ng", "atb-vv", "acses", "ctcs", "caws")},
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
_NO_RAILWAY_TAG = irrelevant("it is no tag for the running of trains")
_DESCRIBES = irrelevant("it describes or names, and restricts no train")

WAY = Fields(
    (
        USED,
        "railway electrified voltage frequency gauge loading_gauge structure_gauge maxspeed "
        "maxspeed:forward maxspeed:backward railway:track_class track_class axle_load meter_load "
        "railway:traffic_mode traffic_mode railway:preferred_direction railway:track_ref service "
        "oneway name disused abandoned construction level layer " + " ".join(PROTECTION),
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
        "railway:radio* railway:bidirectional railway:ctc railway:operating_procedure "
        "railway:block* railway:electricity* railway:etcs:* railway:eddy_current_brake",
    ),
    (
        irrelevant("it lets tilting trains go faster, and the usual limit is taken"),
        "railway:gnt railway:tilting maxspeed:tilting*",
    ),
    (unread("it limits the speed in a way that is not read", ""), "maxspeed:* railway:maxspeed*"),
    (
        unread("interlaced track cannot be used side by side", ""),
        "railway:interlaced",
    ),
    (
        unread("it limits the load", "line_category", times=False),
        "maxweight* maxaxleload* railway:track_class:* railway:axle_load railway:meter_load",
    ),
    (
        unread("it limits the size", "loading_gauges", times=False),
        "maxheight* maxwidth* loading_gauge:* railway:loading_gauge",
    ),
    (
        unread("it qualifies the power supply", "power_systems", times=False),
        "electrified:* voltage:* frequency:*",
    ),
    (unread("it takes special vehicles", "permitted_classes", times=False), "rack railway:rack"),
    (unread("it holds at certain times", "closed", times=False), "*:conditional opening_date"),
    (UNHEARD_OF, "railway:*"),
    (_NO_RAILWAY_TAG, "*"),
)

NODE = Fields(
    (
        USED,
        "railway railway:switch railway:ref railway:track_ref railway:maxspeed:diverging "
        "railway:maxspeed:straight public_transport name ref local_ref uic_ref train "
        "railway:signal:direction railway:signal:main railway:signal:combined "
        "railway:signal:distant railway:signal:minor railway:signal:shunting "
        "railway:signal:train_protection railway:signal:electricity "
        "railway:signal:electricity:type railway:signal:*:deactivated",
    ),
    (
        unread("a signal may show a lower speed than the track's", ""),
        "railway:signal:speed_limit",
    ),
    (irrelevant("it tells how a signal looks, or is for the driver alone"), "railway:signal:*"),
    (
        _DESCRIBES,
        "railway:position* railway:milestone:* railway:switch:* railway:turnout_side "
        "railway:radius railway:local_operated railway:derail* railway:railway_crossing:* "
        "railway:station_category railway:ref:* railway:name* railway:buffer_stop* "
        "railway:level_crossing* railway:crossing* railway:radio* railway:defect_detector* "
        "railway:balise* railway:vacancy_detection* railway:electricity* railway:etcs* "
        "railway:pzb* railway:lzb* railway:signal_box* railway:interlocking railway:traffic_mode",
    ),
    (UNHEARD_OF, "railway:*"),
    (_NO_RAILWAY_TAG, "*"),
)

USED_NODES = ("signal", "switch", "railway_crossing", "buffer_stop", "stop", "station", "halt")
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
