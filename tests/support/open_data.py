"""Made-up OpenStreetMap files, drawn in metres, and the shipped GTFS feed as tables to edit."""

import csv
import io
import math
from itertools import pairwise
from xml.sax.saxutils import quoteattr

import railkernel as rk
from railkernel.model.globe import metres_per_degree
from tests.support.railways import EXAMPLES

SAMPLE = EXAMPLES / "open-data"
EAST_M, NORTH_M = metres_per_degree(50)


def degrees(x, y):
    """Longitude and latitude of a place so many metres east and north of 10° E, 50° N."""
    return round(10 + x / EAST_M, 7), round(50 + y / NORTH_M, 7)


def _tags(tags):
    pairs = ((key.replace("__", ":"), value) for key, value in tags.items() if value is not None)
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(str(value))}/>" for key, value in pairs)


class Drawing:
    """A way passes every node that lies on it. In a tag's key, `__` stands for a colon."""

    def __init__(self):
        self.nodes, self.ways, self.relations = {}, [], []

    def node(self, x, y, **tags):
        self.nodes.setdefault((x, y), {}).update(tags)
        return list(self.nodes).index((x, y)) + 1

    def way(self, *points, **tags):
        for point in points:
            self.nodes.setdefault(point, {})
        self.ways.append((points, {"railway": "rail"} | tags))
        return len(self.ways)

    def signal(self, x, y, ref, direction="forward", kind="main", **tags):
        own = {f"railway__signal__{kind}": "DE-ESO:ks", "railway__signal__direction": direction}
        return self.node(x, y, railway="signal", ref=ref, **own | tags)

    def stop(self, x, y, name, **tags):
        return self.node(x, y, railway="stop", name=name, **tags)

    def _along(self, points):
        yield points[0]
        for a, b in pairwise(points):
            length = math.dist(a, b)
            on = (it for it in self.nodes if math.dist(a, it) + math.dist(it, b) < length + 1e-9)
            yield from sorted(on, key=lambda point, a=a: math.dist(a, point))[1:]

    def elements(self, sign=1):
        ids = {point: sign * number for number, point in enumerate(self.nodes, start=1)}
        for point, tags in self.nodes.items():
            lon, lat = degrees(*point)
            yield f'<node id="{ids[point]}" lat="{lat}" lon="{lon}">{_tags(tags)}</node>'
        for number, (points, tags) in enumerate(self.ways, start=1):
            nodes = "".join(f'<nd ref="{ids[it]}"/>' for it in self._along(points))
            yield f'<way id="{sign * number}">{nodes}{_tags(tags)}</way>'
        for number, (members, tags) in enumerate(self.relations, start=1):
            listed = "".join(
                f'<member type="{kind}" ref="{sign * ref}" role=""/>' for kind, ref in members
            )
            yield f'<relation id="{sign * number}">{listed}{_tags(tags)}</relation>'

    def write(self, file, elements=None):
        lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
        file.write_text("\n".join([*lines, *(elements or self.elements()), "</osm>\n"]), "utf-8")
        return file

    def network(self, folder):
        return rk.read_network(self.write(folder / "drawing.osm"))


class Feed:
    """The shipped feed, as a list of rows for each table."""

    def __init__(self):
        self.tables = {
            file.stem: list(csv.DictReader(io.StringIO(file.read_text("utf-8"))))
            for file in (SAMPLE / "gtfs").iterdir()
        }

    def row(self, table, **cells):
        return next(it for it in self.tables[table] if cells.items() <= it.items())

    def trip(self, name, *calls, route="rb", service="daily", **cells):
        """Add a trip whose calls are a stop and one or two times."""
        row = {"route_id": route, "service_id": service, "trip_id": name, "trip_short_name": name}
        self.tables["trips"].append(row | cells)
        for number, (stop, *times) in enumerate(calls):
            times = {"arrival_time": times[0], "departure_time": times[-1]}
            own = {"trip_id": name, "stop_id": stop, "stop_sequence": str(number)}
            self.tables["stop_times"].append(own | times)

    def write(self, folder):
        folder.mkdir(exist_ok=True)
        for name, rows in self.tables.items():
            with (folder / f"{name}.txt").open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, {column: None for row in rows for column in row})
                writer.writeheader()
                writer.writerows(rows)
        return folder
