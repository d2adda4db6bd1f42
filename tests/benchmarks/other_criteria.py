"""The default catalogue in pyarrow, in DuckDB and by hand, on the tables that polars prepares."""

from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from operator import and_

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import acero

from tests.benchmarks.polars_criteria import rules

CHUNK = 1 << 16


def _arrow_shares(a, b):
    return pc.bit_wise_and(pc.field(a), pc.field(b)) != pa.scalar(0, pa.uint8())


def _duck_shares(a, b):
    return duckdb.SQLExpression(f"({a} & {b}) != 0")


ARROW = reduce(and_, rules(pc.field, _arrow_shares, pa.scalar(None, pa.bool_())))
DUCK = reduce(
    and_, rules(duckdb.ColumnExpression, _duck_shares, duckdb.SQLExpression("NULL::BOOL"))
)


def with_pyarrow(prepared, train_rows, track_rows, threads):
    """In chunks that fit the cache."""
    left, right = (it.to_arrow().combine_chunks() for it in prepared)

    def chunk(first):
        sides = left.take(train_rows[first:][:CHUNK]), right.take(track_rows[first:][:CHUNK])
        joined = pa.table({name: it[name] for it in sides for name in it.column_names})
        steps = [
            acero.Declaration("table_source", acero.TableSourceNodeOptions(joined)),
            acero.Declaration("project", acero.ProjectNodeOptions([ARROW])),
        ]
        return acero.Declaration.from_sequence(steps).to_table(use_threads=False)[0].chunks

    with ThreadPoolExecutor(threads) as pool:
        parts = pool.map(chunk, range(0, len(train_rows), CHUNK))
        return pa.chunked_array([it for part in parts for it in part])


def with_duckdb(connection, prepared, train_rows, track_rows):
    left, right = (
        it.with_row_index(name).to_arrow() for it, name in zip(prepared, "ab", strict=True)
    )
    pairs = {"pair": np.arange(len(train_rows)), "i": train_rows, "j": track_rows}
    joined = connection.from_arrow(pa.table(pairs)).set_alias("pairs")
    joined = joined.join(connection.from_arrow(left).set_alias("trains"), "i = a")
    joined = joined.join(connection.from_arrow(right).set_alias("tracks"), "j = b")
    return joined.select("pair", DUCK.alias("verdict")).to_arrow_table()


def as_objects(frame):
    fields = frame.columns
    row = type("Row", (), {"__slots__": fields})
    objects = [row() for _ in range(len(frame))]
    for it, cells in zip(objects, frame.iter_rows(), strict=True):
        for name, cell in zip(fields, cells, strict=True):
            setattr(it, name, cell)
    return objects


def by_hand(train, track):
    """1 for true, 2 for false and 0 for unknown. It returns at the first false criterion."""
    known = True
    if train.ordered is False or track.closed:
        return 2
    if train.ordered is None or track.closed is None:
        known = False
    if train.gauges is None or track.t_gauges is None:
        known = False
    elif not train.gauges & track.t_gauges:
        return 2
    if train.protection is None or track.t_protection is None:
        known = False
    elif not train.protection & track.t_protection:
        return 2
    if train.fits is None or track.t_loading is None:
        known = False
    elif not train.fits & track.t_loading:
        if not train.may_fit & track.t_loading:
            return 2
        known = False
    if track.t_axle is None:
        known = False
    else:
        if train.axle is None:
            known = False
        elif train.axle > track.t_axle:
            return 2
        if train.metre is None:
            known = False
        elif train.metre > track.t_metre:
            return 2
        if train.category_axle is None:
            known = False
        elif train.category_axle > track.t_axle or train.category_metre > track.t_metre:
            return 2
    if train.electric is not False and not track.neutral_section:
        if train.power is None or track.t_power is None:
            known = False
        elif not train.power & track.t_power:
            if train.electric and track.neutral_section is False:
                return 2
            known = False
    if not track.unrestricted:
        if train.classes is None or track.t_classes is None:
            known = False
        elif not train.classes & track.t_classes:
            return 2
    if train.passenger_stop is not False:
        length, height = track.t_length, track.t_height
        misfits = (
            None if train.length is None or length is None else train.length > length,
            None if train.lowest is None or height is None else train.lowest > height,
            None if train.highest is None or height is None else train.highest < height,
        )
        if misfits != (False, False, False):
            if train.passenger_stop and True in misfits:
                return 2
            known = False
    if train.freight is not False and not track.freight_allowed:
        if train.freight and track.freight_allowed is False:
            return 2
        known = False
    if train.stands_electric is not False and track.neutral_section is not False:
        if train.stands_electric and track.neutral_section:
            return 2
        known = False
    return 1 if known else 0
