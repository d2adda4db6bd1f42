"""The default catalogue in polars, written for speed: sets are bitmasks, integers are narrow, and
all that one side settles is computed on its own small table before the rows are gathered.
"""

import numpy as np
import polars as pl
from polars import col

from tests.benchmarks.tables import (
    CATEGORIES,
    CLASSES,
    GAUGES,
    NA,
    PROTECTION,
    SYSTEMS,
    TRACK_GAUGES,
)

AXLE_KG = dict(
    zip(
        CATEGORIES,
        [16000, 18000, 18000, *[20000] * 3, *[21000] * 3, *[22500] * 3, 25000, 25000],
        strict=True,
    )
)
METRE_KG = dict(
    zip(CATEGORIES, [5000, 5000, 6400, *[6400, 7200, 8000] * 3, 8000, 8800], strict=True)
)
FITS = {it: set(GAUGES[index:5]) for index, it in enumerate(GAUGES[:5])} | {
    "G1": set(GAUGES),
    "G2": {"G2"},
}
EXCEEDS = {it: {other for other in GAUGES if it in FITS[other] and other != it} for it in GAUGES}


def bits(codes, vocabulary):
    return sum(1 << index for index, code in enumerate(vocabulary) if code in codes)


def frame(columns):
    def series(name, cells):
        if isinstance(cells, np.ma.MaskedArray):
            return pl.Series(name, cells.data).scatter(np.flatnonzero(cells.mask), None)
        return pl.Series(name, cells, pl.String)

    return pl.DataFrame([series(*it) for it in columns.items()])


def masks(table, name, vocabulary, dtype=pl.UInt8):
    distinct = table[name].drop_nulls().unique()
    return col(name).replace_strict(
        {it: bits(it.split("; "), vocabulary) for it in distinct}, return_dtype=dtype
    )


def words(name, pattern):
    return col(name).str.contains(rf"(?i)\b{pattern}")


def prepare(trains, tracks):
    trains, tracks = frame(trains), frame(tracks)
    exceptional = (
        ~words("category", "-A$") & words("classes", r"(116|401|402|80[1-8])\b")
        | ~words("category", "-L$") & col("tilting")
        | ~words("category", "-[ED]$") & words("coach_types", r"(DA|DAB|DB)\b")
        | ~words("category", "-K$") & col("open_car_carriers")
        | col("exceptional")
        | (col("exceptional_consignment") | (col("oversize_code") != NA)).fill_null(False)
    )
    has_order = (
        col("exceptional_consignment") & words("number", r"aS\b")
        | words("couplers", "UIC 69e?$")
        & (col("oversize_code") == NA)
        & words("remarks", r"AK\W*(Schwerwagen)?zug\b")
        | words("remarks", r"KV\b") & (col("oversize_code") == "A")
        | (col("carriage_order_text") != "none") & (col("carriage_order_ids") != "none")
    )
    electric, protection = col("traction") == "electric", masks(trains, "protection", PROTECTION)
    gauge, category = col("loading_gauge").replace_strict, col("line_category").replace_strict
    left = trains.select(
        "passenger_stop",
        "freight",
        electric=electric,
        stands_electric=col("stands") & electric,
        ordered=~exceptional | has_order,
        power=masks(trains, "power_systems", SYSTEMS),
        classes=masks(trains, "classes", CLASSES, pl.UInt64),
        gauges=masks(trains, "track_gauges", TRACK_GAUGES),
        protection=protection | (protection & 32) // 2,
        fits=gauge({it: bits(FITS[it], GAUGES) for it in GAUGES}, return_dtype=pl.UInt8),
        may_fit=gauge(
            {it: 255 - bits(EXCEEDS[it], GAUGES) for it in GAUGES}, return_dtype=pl.UInt8
        ),
        axle=col("axle_load_kg").cast(pl.Int16),
        metre=col("mass_per_metre_kg_per_m").cast(pl.Int16),
        category_axle=category(AXLE_KG, return_dtype=pl.Int16),
        category_metre=category(METRE_KG, return_dtype=pl.Int16),
        length=col("length_m").cast(pl.Int16),
        lowest=col("min_platform_height_mm").cast(pl.Int16),
        highest=col("max_platform_height_mm").cast(pl.Int16),
    )
    right = tracks.select(
        "neutral_section",
        "freight_allowed",
        "closed",
        unrestricted=col("permitted_classes") == NA,
        t_power=masks(tracks, "power_systems", SYSTEMS),
        t_classes=masks(tracks, "permitted_classes", CLASSES, pl.UInt64),
        t_gauges=masks(tracks, "track_gauges", TRACK_GAUGES),
        t_protection=masks(tracks, "protection", PROTECTION),
        t_loading=masks(tracks, "loading_gauges", GAUGES),
        t_axle=category(AXLE_KG, return_dtype=pl.Int16),
        t_metre=category(METRE_KG, return_dtype=pl.Int16),
        t_length=col("platform_length_m").cast(pl.Int16),
        t_height=col("platform_height_mm").cast(pl.Int16),
    )
    return left, right


def rules(col, shares, unknown):
    """In any engine whose &, | and ~ follow Kleene."""
    return [
        ~col("electric") | col("neutral_section") | shares("power", "t_power"),
        col("unrestricted") | shares("classes", "t_classes"),
        col("ordered"),
        shares("gauges", "t_gauges"),
        shares("fits", "t_loading") | (shares("may_fit", "t_loading") & unknown),
        (col("axle") <= col("t_axle"))
        & (col("metre") <= col("t_metre"))
        & (col("category_axle") <= col("t_axle"))
        & (col("category_metre") <= col("t_metre")),
        ~col("passenger_stop") | (col("length") <= col("t_length")),
        ~col("passenger_stop")
        | ((col("lowest") <= col("t_height")) & (col("t_height") <= col("highest"))),
        shares("protection", "t_protection"),
        ~col("freight") | col("freight_allowed"),
        ~col("closed"),
        ~col("stands_electric") | ~col("neutral_section"),
    ]


RULES = rules(col, lambda a, b: (col(a) & col(b)) != 0, pl.lit(None, pl.Boolean))


def verdicts(prepared, train_rows, track_rows):
    left, right = prepared
    return (
        left[train_rows]
        .hstack(right[track_rows])
        .lazy()
        .select(pl.all_horizontal(RULES))
        .collect()
        .to_series()
    )


def as_truth_numbers(series):
    return (2 - series.cast(pl.UInt8)).fill_null(0).to_numpy()
