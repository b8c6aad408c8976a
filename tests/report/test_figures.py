import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from crackfe.report.document import Chapter, Document
from crackfe.report.figures import Axis, Band, ColourScale, Map, Note, Plot, Series
from crackfe.report.output.frames import draw
from crackfe.report.output.gallery import Figures
from crackfe.report.output.page import write_report

PLOT = Plot("growth", "", "", Axis("Cycles", True, 1, 100), Axis("a, mm", lower=0), [Series("s", [1, 10], [2, 8])])
DOCUMENT = Document("", [], [Chapter("", [PLOT])])


def test_a_figure_holds_the_numbers_and_keeps_its_restyling():
    figures = Figures(DOCUMENT)
    assert isinstance(figures["growth"], Figure)
    (axes,) = figures["growth"].axes
    assert axes.lines[0].get_xydata().tolist() == [[1, 2], [10, 8]]
    assert (axes.get_xscale(), axes.get_xlim(), axes.get_ylim()[0], axes.get_ylabel()) == ("log", (1, 100), 0, "a, mm")
    axes.set_title("mine")
    assert figures["growth"].axes[0].get_title() == "mine"
    with pytest.raises(KeyError, match="It has: growth"):
        figures["grwth"]


@pytest.mark.parametrize(("kind", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")])
def test_files_neither_heed_nor_change_the_users_settings(kind, start, tmp_path):
    write_report(DOCUMENT, tmp_path / "plain", figures=kind)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        before = repr(matplotlib.rcParams.copy())
        written = write_report(DOCUMENT, tmp_path / "styled", figures=kind)
        assert repr(matplotlib.rcParams.copy()) == before
    assert [file.name for file in written] == ["report.html", "size_against_life.csv", f"growth.{kind}"]
    assert written[2].read_bytes().startswith(start)
    assert written[2].read_bytes() == (tmp_path / "plain" / written[2].name).read_bytes()


def test_matplotlib_is_imported_only_to_draw_and_pyplot_never():
    script = f"""
import sys
from crackfe.report.document import *
from crackfe.report.figures import *
from crackfe.report.output.page import render
assert "matplotlib" not in sys.modules
render({DOCUMENT!r})
assert "matplotlib" in sys.modules and "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("ends", [(55e3, 185e3), (9e6, 3e8), (1e-12, 1e-3), (1.01e6, 1.04e6), (1.1e6, 7e6)])
def test_ticks_on_a_logarithmic_axis_are_several_and_do_not_run_together(ends):
    figure = draw(Plot("p", "", "", Axis("x", log=True), Axis("y"), [Series("", ends, [0, 1])]))
    figure.draw_without_rendering()
    axes = figure.axes[0]
    low, high = axes.get_xlim()
    boxes = [text.get_window_extent() for text in axes.get_xticklabels() if low <= text.get_position()[0] <= high]
    assert len(boxes) >= 2
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize("ends", [(-3.0, 3.0), (3.0, -3.0)])
def test_a_colour_bar_gives_each_value_the_colour_that_it_was_painted_in(ends):
    scale, values = ColourScale("diverging", *ends), np.array([-2.9, -0.9, 0.0, 1.7, 2.9])
    bar = draw(scale).axes[0].collections[-1]
    assert 255 * bar.to_rgba(values)[:, :3] == pytest.approx(scale.paint(values))


def test_a_map_has_a_numeric_scale():
    grid = np.array([0.0, 1.0])
    figure = draw(Map("m", "", "", Axis("x"), Axis("y"), "K per kN", grid, grid, np.array([[0, 1], [-7, 2.0]])))
    (bar,) = figure.axes[0].child_axes
    assert (bar.get_ylabel(), bar.get_ylim()) == ("K per kN", (-7, 7))


def test_a_note_that_would_cover_another_is_left_out():
    notes = [Note("first", 0.5, 0.5), Note("second", 0.51, 0.5), Note("third", 0.5, 0.9)]
    figure = draw(Plot("p", "", "", Axis("x"), Axis("y"), [Series("", [0, 1], [0, 1]), *notes]))
    assert [text.get_text() for text in figure.axes[0].texts] == ["first", "third"]


@pytest.mark.parametrize("style", ["bars", "line"])
def test_a_logarithmic_axis_spans_the_positive_values_beside_a_zero(style):
    series = Series("", [1, 2, 3], [0.002, 0, 0.3], style)
    low, high = draw(Plot("p", "", "", Axis("x"), Axis("y", log=True), [series])).axes[0].get_ylim()
    assert 1e-4 < low < 0.002
    assert 0.3 < high < 1


def test_a_band_with_an_unbounded_side_fills_the_frame_there():
    band = Band("", [0, 1, 2], [1, 1, 1], [2, np.inf, np.inf])
    (axes,) = draw(Plot("p", "", "", Axis("x"), Axis("y"), [band])).axes
    assert axes.get_ylim()[1] < 2.5
    assert axes.patches[0].get_path().contains_point((1.5, 2.5))
