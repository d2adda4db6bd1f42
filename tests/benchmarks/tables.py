"""Varied trains and tracks for the default catalogue, with 5% of every column unknown."""

import numpy as np

NA = "does not apply"
SYSTEMS = ["15kV", "25kV", "3kV", "1.5kV", "750V"]
CLASSES = [
    str(it)
    for it in (*range(101, 121), *range(180, 194), 218, 261, 401, 402, 403, 412, 423, 440, 801)
]
GAUGES = ["G1", "GA", "GB", "GB1", "GC", "G2"]
CATEGORIES = ["A", "B1", "B2", "C2", "C3", "C4", "CM2", "CM3", "CM4", "D2", "D3", "D4", "E4", "E5"]
PROTECTION = ["PZB", "ETCS2", "LZB", "KVB", "TVM300", "TVM430"]
TRACK_GAUGES = ["1435 mm", "1520 mm", "1000 mm"]


class Columns:
    def __init__(self, rows, seed):
        self.rows, self.random = rows, np.random.default_rng(seed)

    def unknown(self):
        return self.random.random(self.rows) < 0.05

    def listed(self, cells):
        return [None if gone else it for it, gone in zip(cells, self.unknown(), strict=True)]

    def choice(self, values, favourite=0.0):
        """The first value with probability `favourite`, otherwise any."""
        picks = self.random.integers(0, len(values), self.rows) * (
            self.random.random(self.rows) >= favourite
        )
        return self.listed([values[it] for it in picks])

    def sets(self, values, most, favourite=0.0):
        def one():
            members = self.random.choice(values, self.random.integers(1, most + 1)).tolist()
            return "; ".join(sorted({*members, *values[: self.random.random() < favourite]}))

        return self.listed([one() for _ in range(self.rows)])

    def flags(self, share):
        return np.ma.array(self.random.random(self.rows) < share, mask=self.unknown())

    def numbers(self, low, high, step=1):
        return np.ma.array(
            self.random.integers(low // step, high // step, self.rows) * step, mask=self.unknown()
        )


def trains(rows):
    some = Columns(rows, 1)
    numbers = some.random.integers(1, 99_999, rows)
    return {
        "number": some.listed([f"aS {it}" if it % 50 == 0 else str(it) for it in numbers]),
        "stands": some.flags(0.2),
        "passenger_stop": some.flags(0.1),
        "length_m": some.numbers(30, 740),
        "traction": some.choice(["electric", "thermal", "dual-mode"], 0.6),
        "power_systems": some.sets(SYSTEMS, 2, 0.9),
        "classes": some.sets(CLASSES, 2),
        "track_gauges": some.sets(TRACK_GAUGES, 1, 0.99),
        "loading_gauge": some.choice(GAUGES, 0.7),
        "line_category": some.choice(CATEGORIES[:12], 0.3),
        "axle_load_kg": some.numbers(12_000, 22_600, 100),
        "mass_per_metre_kg_per_m": some.numbers(1500, 8000, 50),
        "protection": some.sets(PROTECTION, 3, 0.95),
        "freight": some.flags(0.3),
        "min_platform_height_mm": some.numbers(200, 600, 10),
        "max_platform_height_mm": some.numbers(700, 1000, 10),
        "category": some.choice(["RE", "ICE", "ICE-A", "RE-L", "RB-D", "IC-E", "AZ-K", "GZ", "S"]),
        "remarks": some.choice(
            ["none", "AK-Zug", "ak schwerwagenzug", "KV P400", "Ersatzzug"], 0.8
        ),
        "coach_types": some.sets(["B", "A", "AB", "DA", "DAB", "DB", "WR"], 2),
        "couplers": some.sets(["screw", "UIC 69", "UIC 69e", "Scharfenberg"], 1),
        "tilting": some.flags(0.03),
        "open_car_carriers": some.flags(0.02),
        "exceptional": some.flags(0.01),
        "exceptional_consignment": some.flags(0.02),
        "oversize_code": some.choice([NA, "A", "B"], 0.9),
        "carriage_order_text": some.choice(["none", "as ordered"], 0.5),
        "carriage_order_ids": some.choice(["none", "B 17", "B 18"], 0.3),
    }


def tracks(rows):
    some = Columns(rows, 2)
    restricted = zip(some.sets(CLASSES, 12), some.random.random(rows) < 0.05, strict=True)
    return {
        "power_systems": some.sets(SYSTEMS, 1, 0.9),
        "neutral_section": some.flags(0.01),
        "permitted_classes": [it if is_so or it is None else NA for it, is_so in restricted],
        "track_gauges": some.sets(TRACK_GAUGES, 1, 0.99),
        "loading_gauges": some.sets(GAUGES, 2),
        "line_category": some.choice(["D4", *CATEGORIES], 0.8),
        "platform_length_m": some.numbers(80, 480),
        "platform_height_mm": some.numbers(380, 970, 10),
        "protection": some.sets(PROTECTION, 2, 0.9),
        "freight_allowed": some.flags(0.9),
        "closed": some.flags(0.01),
    }
