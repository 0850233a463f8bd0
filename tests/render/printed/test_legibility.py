"""What a printed page asks of a figure: room for each text, and colours that all can tell apart."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_hex, to_rgb

import phylobcg
from phylobcg.render.printed.sheet import fitted_apart, print_style, text_width
from phylobcg.support import palette
from tests.render.printed.folders import generated_folder

TWELVE = [f"High-fat diet, week {week}, caecum" for week in range(12)]
LONG = pytest.mark.statistical
# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
EYES = {
    "normal": np.eye(3),
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.011820, 0.042940, 0.968881],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.303900],
    ],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def faults(figure):
    """Texts that are too small, cut off, or on another text or on a mark."""
    with print_style():
        figure.set_dpi(600)
        renderer = FigureCanvasAgg(figure).get_renderer()
        (axes,) = figure.axes
        boxes = [(text, text.get_window_extent(renderer)) for text in axes.texts]
    marks = [
        collection.get_offsets()
        for collection in axes.collections
        if isinstance(collection, PathCollection)
    ]
    centres = axes.transData.transform(np.concatenate([np.empty((0, 2)), *marks]))
    problems = [("small", text) for text, _ in boxes if text.get_size() < 6]
    problems += [("cut", t) for t, box in boxes if figure.bbox.count_contains(box.corners()) < 4]
    problems += [("on a mark", text) for text, box in boxes if box.count_contains(centres)]
    return problems + [(a, b) for (a, one), (b, two) in combinations(boxes, 2) if one.overlaps(two)]


@pytest.mark.parametrize("width", [85, 170])
@pytest.mark.parametrize(
    ("taxa", "edges", "levels", "plot"),
    [
        (30, 0, (), "network"),
        (30, 3, (), "network"),
        (80, 110, (), "network"),
        (80, 110, (), "zi-pi"),
        (40, 50, ("case", "control"), "network"),
        pytest.param(80, 110, ("a", "b", "c"), "network", marks=LONG),
        pytest.param(80, 110, TWELVE[:7], "network", marks=LONG),
        pytest.param(80, 110, ("a", "b", "c"), "consensus", marks=LONG),
        pytest.param(60, 900, (), "network", marks=LONG),
        pytest.param(1000, 1800, (), "network", marks=LONG),
        pytest.param(1000, 1800, (), "zi-pi", marks=LONG),
        pytest.param(40, 50, ("a", "b", "c"), "zi-pi", marks=LONG),
        pytest.param(60, 90, TWELVE, "network", marks=LONG),
        pytest.param(60, 90, TWELVE, "zi-pi", marks=LONG),
        pytest.param(100, 900, TWELVE[:5], "differences", marks=LONG),
    ],
)
def test_no_text_overlaps_or_is_under_six_points(tmp_path, width, taxa, edges, levels, plot):
    folder = generated_folder(tmp_path, taxa, edges, levels, seed=taxa + width)
    figure = phylobcg.figure(folder, width=width, plot=plot)
    assert faults(figure) == []
    across, down = 25.4 * figure.get_size_inches()
    assert across == pytest.approx(width) and down < 240


def test_the_measure_sees_an_overlap_and_a_small_text(tmp_path):
    figure = phylobcg.figure(generated_folder(tmp_path, 30, 3))
    first = figure.axes[0].texts[0]
    added = figure.axes[0].text(*first.get_position(), "x", size=5.9)
    assert faults(figure) == [("small", added), (first, added)]


@pytest.mark.parametrize(("width", "edges", "names", "named"), [(85, 3, None, 6), (170, 20, 4, 4)])
def test_a_small_network_names_all_its_taxa_unless_asked_for_fewer(
    tmp_path, width, edges, names, named
):
    figure = phylobcg.figure(generated_folder(tmp_path, 60, edges), width=width, names=names)
    assert sum("Otu" in text.get_text() for text in figure.axes[0].texts) == named


@pytest.mark.parametrize("names", [TWELVE, [f"{'a' * 20}{n}{'b' * 20}" for n in range(12)]])
def test_the_names_of_groups_stay_different_where_they_are_shortened(names):
    short = fitted_apart(names, 45)
    assert len(set(short)) == 12 and max(map(text_width, short)) <= 45


def as_seen(colours, eye):
    """In CIELAB."""
    values = np.array([to_rgb(colour) for colour in colours])
    linear = np.where(values > 0.04045, ((values + 0.055) / 1.055) ** 2.4, values / 12.92)
    xyz = (linear @ np.transpose(eye)).clip(0, 1) @ TO_XYZ.T / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("eye", EYES)
def test_colours_differ_to_every_eye(eye):
    for colours in (*palette.PRINTED, "white"), (palette.POSITIVE, palette.NEGATIVE):
        seen = as_seen(colours, EYES[eye])
        assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 12


def test_classes_and_signs_differ_in_grey(tmp_path):
    lightness = as_seen([*palette.PRINTED, "white"], np.eye(3))[:, 0]
    assert np.diff(np.sort(lightness)).min() > 8

    drawn = phylobcg.figure(generated_folder(tmp_path, 120, 150), names=0).axes[0].collections
    shapes = {
        to_hex(collection.get_facecolor()[0]).upper(): collection.get_paths()[0].vertices.tobytes()
        for collection in drawn
        if isinstance(collection, PathCollection)
    }
    assert len({shapes[colour] for colour in palette.PRINTED}) == len(palette.PRINTED)
    lines = next(collection for collection in drawn if isinstance(collection, LineCollection))
    looks = zip(lines.get_color(), lines.get_linestyle(), strict=True)
    dashed = {(to_hex(colour).upper(), dashes is not None) for colour, (_, dashes) in looks}
    assert dashed == {(palette.POSITIVE, False), (palette.NEGATIVE, True)}
