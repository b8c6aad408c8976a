import random

import numpy as np
import pytest

from crackfe.errors import InputError
from crackfe.geometry.imported.abaqus.constraints.linkage import Linkage
from crackfe.geometry.imported.abaqus.meshed import read_mesh
from crackfe.geometry.imported.abaqus.steps.inheritance import StepHistory
from crackfe.report.check import model_summary

PRINT = "*NODE PRINT, NSET=NALL\nU\n"
DEFINITIONS = (
    "*ELSET, ELSET=LOW\n1\n*ELSET, ELSET=HIGH\n2\n*INITIAL CONDITIONS, TYPE=TEMPERATURE\nNALL, 20.\n"
    "*AMPLITUDE, NAME=OWN\n0., 0., 1., 2., 3., -1.\n*AMPLITUDE, NAME=ALL, TIME=TOTAL TIME\n0., 0., 10., 7.\n"
)


def random_step(chance, block):
    """CalculiX refuses two amplitudes on one force or face in a step, so each kind of card keeps to one."""
    perturbation = chance.random() < 0.15
    timing = ["", "", ", AMPLITUDE=OWN", ", AMPLITUDE=ALL", ", AMPLITUDE=OWN, TIME DELAY=0.25"][
        : 1 if perturbation else 5
    ]
    forces, faces = chance.choice(timing[:4]), chance.choice(timing[:4])
    period = chance.choice([1.0, 0.5, 2.0])
    cards = [f"*STEP{', PERTURBATION' * perturbation}\n*STATIC\n{period}, {period}\n"]
    for _ in range(chance.randrange(5)):
        op, size = chance.choice(["", "", ", OP=MOD", ", OP=NEW"]), chance.randrange(-9, 10) / 10
        nodes, axis = chance.choice(["Y1", block.node(1, 1, 1), block.node(0, 0.5, 1)]), chance.randrange(1, 4)
        elements, direction = chance.choice(["EALL", "LOW", "HIGH"]), chance.choice(["1, 0, 0", "-1, 0, 0", "0, 3, 4"])
        options = [
            f"*CLOAD{op}{forces}\n{nodes}, {axis}, {size}\n",
            f"*DLOAD{op}{faces}\n{chance.choice(['HIGH, P5', 'EALL, P2', '1, P2', 'SY1, P'])}, {size / 100:.3f}\n",
            f"*DSLOAD{op}{faces}\n{chance.choice(['SY1', 'SZ1'])}, P, {size / 100:.3f}\n",
            f"*DLOAD{op}{chance.choice(timing)}\n{elements}, GRAV, {size * 1e4}, {direction}\n",
            f"*DLOAD{op}{chance.choice(timing)}\nEALL, CENTRIF, {abs(size) * 1e3}, 0, 0, 0, 0, 3, 4\n",
            f"*BOUNDARY{op}{chance.choice(timing)}\nY0, 1, 3\n{nodes}, {axis}, {axis}, {size * 1e-5:.1e}\n",
            f"*TEMPERATURE{op}{chance.choice(timing[:1])}\n{chance.choice(['Y1', 'Z1'])}, {20 + size / 100:.3f}\n",
        ]
        cards.append(chance.choice(options[: 5 if perturbation else None]))
    return "".join(cards) + PRINT + "*END STEP\n"


def alone(actions):
    """What acts at the end of a step, as a first step."""
    lines = ["*STEP\n*STATIC\n*BOUNDARY"]
    lines += [f"{k // 6 + 1}, {k % 6 + 1}, {k % 6 + 1}, {u:.9e}" for k, u in enumerate(actions.held) if not np.isnan(u)]
    lines += ["*CLOAD", *(f"{k // 6 + 1}, {k % 6 + 1}, {force:.9e}" for k, force in enumerate(actions.forces) if force)]
    lines += ["*TEMPERATURE", *(f"{node}, {heat:.9e}" for node, heat in enumerate(actions.temperature, 1))]
    lines += ["*DLOAD", *(f"{k // 6 + 1}, P{k % 6 + 1}, {size:.9e}" for k, size in enumerate(actions.pressure) if size)]
    return "\n".join(lines) + "\n"


def body_forces(block, actions):
    """As forces on the corners of box-shaped bricks, which are exact for a linear field."""
    lines = ["*CLOAD"]
    for nodes, field in zip(block.elements, actions.body, strict=True):
        corners = block.points[nodes]
        places = corners.mean(axis=0) + (corners - corners.mean(axis=0)) / 3
        forces = (field[0] + places @ field[1:]) * np.ptp(corners, axis=0).prod() / 8
        lines += [f"{n + 1}, {k + 1}, {force[k]:.9e}" for n, force in zip(nodes, forces, strict=True) for k in range(3)]
    return "\n".join(lines) + "\n"


def history(path, dialect):
    meshed = read_mesh(path, 1.0, dialect)
    return StepHistory(meshed, Linkage.of(meshed).active)


@pytest.mark.parametrize("seed", range(40))
def test_random_steps_end_as_they_do_in_calculix(bar, calculix, tmp_path, seed):
    chance, block = random.Random(seed), bar("C3D8", divisions=(1, 2, 1))
    model = (
        block.deck("", "Y0, 1, 3\n").split("*STEP")[0].replace("*DENSITY", "*EXPANSION\n1e-5\n*DENSITY") + DEFINITIONS
    )
    (path := tmp_path / "steps.inp").write_text(model + "".join(random_step(chance, block) for _ in range(4)))
    theirs, ours = calculix(path), history(path, "calculix")
    assert len(theirs) == 4
    for index, expected in enumerate(theirs):
        try:
            actions = ours.actions(index)
        except InputError:
            assert "PERTURBATION" in ours.steps[index].head.options
            continue
        (single := tmp_path / "single.inp").write_text(
            f"{model}{alone(actions)}{body_forces(block, actions)}{PRINT}*END STEP\n"
        )
        assert calculix(single)[0] == pytest.approx(expected, abs=1e-4 * np.abs(expected).max() + 1e-12), index


def test_a_frequency_step_passes_on_what_it_does_in_calculix(bar, calculix, tmp_path):
    block = bar("C3D8", divisions=(1, 2, 1))
    model = (
        block.deck("", "Y0, 1, 3\n").split("*STEP")[0].replace("*DENSITY", "*EXPANSION\n1e-5\n*DENSITY") + DEFINITIONS
    )
    steps = "*STEP\n*STATIC\n*CLOAD\nY1, 1, 1.\n*DLOAD\nSZ1, P, 0.01\n*END STEP\n"
    steps += (
        f"*STEP\n*FREQUENCY\n1\n*BOUNDARY\n{block.node(1, 1, 1)}, 3\n*END STEP\n*STEP\n*STATIC\n*CLOAD\nY1, 2, 9.\n"
    )
    (path := tmp_path / "steps.inp").write_text(f"{model}{steps}{PRINT}*END STEP\n")
    (single := tmp_path / "single.inp").write_text(
        f"{model}{alone(history(path, 'calculix').actions(2))}{PRINT}*END STEP\n"
    )
    assert calculix(single)[0] == pytest.approx(calculix(path)[-1], rel=1e-4)


def total(build, text, **keys):
    return model_summary(build(text, step=text.count("*END STEP"), **keys))[-1]


THEN = "*END STEP\n*STEP\n*STATIC\n"
DIFFERENT = {
    "a surface's load is no element's": (f"*DSLOAD\nSY1, P, -100.\n{THEN}*DLOAD, OP=NEW\nTOP, P5, -40.\n", 28, 8),
    "gravity turns": (f"*DLOAD\nEALL, GRAV, 1e8, 0, -1, 0\n{THEN}*DLOAD\nEALL, GRAV, 2e8, 0, 1, 0\n", 18.84, 9.42),
}


@pytest.mark.parametrize("case", DIFFERENT)
def test_where_the_dialects_differ_the_file_or_the_study_must_tell(bar, build, case):
    steps, abaqus, calculix = DIFFERENT[case]
    text = bar(divisions=(1, 2, 1)).deck(steps).replace("*MATERIAL", "*ELSET, ELSET=TOP\n2\n*MATERIAL", 1)
    with pytest.raises(InputError, match=r"read this differently.*geometry\.dialect"):
        total(build, text)
    assert f"(0, {abaqus}, 0) kN along" in total(build, text, dialect="abaqus")
    assert f"(0, {abaqus}, 0) kN along" in total(build, "** Generated by: Abaqus/CAE 2023\n" + text)
    assert f"(0, {abaqus}, 0) kN along" in total(build, text.replace("X0, 1", "X0, XSYMM"))
    assert f"(0, {calculix}, 0) kN along" in total(build, text, dialect="calculix")
    assert f"(0, {calculix}, 0) kN along" in total(build, "** written by FreeCAD\n" + text)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ("*DLOAD\nEALL, CENTRIF, 1e6, 0, 0, 0, 1, 0, 0\nEALL, CENTRIF, 1e6, 0, 0, 0, 0, 0, 1\n", "one CENTRIF"),
        ("*END STEP\n*STEP, PERTURBATION\n*STATIC\n*BOUNDARY\nY1, 2, 2, 0.1\n", "static perturbation"),
    ],
)
def test_what_calculix_itself_gets_wrong_is_refused_in_its_dialect(bar, build, steps, message):
    text = bar().deck(steps)
    assert build(text, step=text.count("*STATIC"), dialect="abaqus")
    with pytest.raises(InputError, match=message):
        build(text, step=text.count("*STATIC"), dialect="calculix")


def test_steps_that_do_not_bear_on_the_chosen_one_are_passed_over(bar, build):
    before = "*STEP\n*FREQUENCY\n3\n*END STEP\n*STEP\n*STATIC"
    after = "*STEP, NLGEOM\n*DYNAMIC\n*MODEL CHANGE, REMOVE\nEALL\n*END STEP\n"
    assert "(0, 20, 0) kN" in model_summary(build(bar().deck().replace("*STEP\n*STATIC", before) + after))[-1]
    with pytest.raises(InputError, match=r"\*DYNAMIC is not supported"):
        build(bar().deck().replace("*STEP\n*STATIC", "*STEP\n*DYNAMIC\n*END STEP\n*STEP\n*STATIC"))


@pytest.mark.parametrize(
    ("definition", "kilonewtons"),
    [
        (", DEFINITION=SMOOTH STEP\n0, 0, 4, 1", 20 * (10 / 4**3 - 15 / 4**4 + 6 / 4**5)),
        (", DEFINITION=EQUALLY SPACED, FIXED INTERVAL=0.4\n0, 1, 2, 4", 60),
        (", SCALEX=2, SCALEY=3\n0, 0, 1, 1", 30),
    ],
)
def test_an_amplitude_gives_its_value_at_the_end_of_the_step(bar, build, definition, kilonewtons):
    model = build(bar().deck(f"*AMPLITUDE, NAME=A{definition}\n*DSLOAD, AMPLITUDE=A\nSY1, P, -100.\n"))
    assert f"(0, {kilonewtons:.3g}, 0) kN" in model_summary(model)[-1]
    assert model.notes == ()


def test_an_amplitude_that_peaks_within_the_step_draws_a_warning(bar, build):
    (note,) = build(bar().deck("*AMPLITUDE, NAME=A\n0, 0, 0.5, 1, 1, 0.1\n*DSLOAD, AMPLITUDE=A\nSY1, P, -9.\n")).notes
    assert "larger within step 1 than at its end" in note


def test_parameters_are_worked_out_and_never_run(bar, build):
    text = bar().deck("*DSLOAD\n<face>, P, <pull>\n")
    parameters = "*PARAMETER\nface = 'SY1'\nbase = 4 * 25  # MPa\npull = -sqrt(base**2) / 2.\n"
    assert "(0, 10, 0) kN" in model_summary(build(parameters + text))[-1]
    for line, message in (
        ("pull = open('x')", "cannot be worked out"),
        ("pull = 1/3", "whole"),
        ("Pull = 1", "<pull>"),
    ):
        with pytest.raises(InputError, match=message):
            build(f"*PARAMETER\nface = 'SY1'\n{line}\n{text}")
