import json
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.support.records import pack, unpack


class Point(NamedTuple):
    name: str
    weight: float | None


@dataclass
class Record:
    points: tuple[Point, ...]
    by_key: dict[tuple[int, str], list[float]]
    interval: tuple[float, float]
    first: Point | None
    values: dict[str, Floats]


def test_a_record_comes_back_with_its_types():
    record = Record(
        points=(Point("array", None), Point("=1+1", np.float64(0.1))),
        by_key={(1, "a/b"): [np.inf], (2, "array"): []},
        interval=(0.5, 1.5),
        first=Point("x", 2.0),
        values={"array": np.arange(3.0), "other": np.ones(1)},
    )
    arrays = {}
    again = unpack(Record, json.loads(json.dumps(pack(record, arrays, "record"))), arrays)
    assert again == record
    assert (type(again.points[0]), type(again.first)) == (Point, Point)
