"""Each keyword against CalculiX's displacements, on quadratic elements."""

import numpy as np
import pytest

from crackfe.errors import InputError

CLAMPED = "Y0, 1, 3\n"
REFERENCE = "*NODE\n9001, 14., 70., 2.\n9002, 0., 1., 0.\n"
KINEMATIC = REFERENCE + "*COUPLING, REF NODE=9001, SURFACE=SY1, CONSTRAINT NAME=C\n*KINEMATIC\n"
DISTRIBUTING = KINEMATIC.replace("KINEMATIC", "DISTRIBUTING")
PULL = "*DSLOAD\nSY1, P, -100.\n"
BEND = "*DSLOAD\nSZ1, P, 1.\n"
SKEW = "*TRANSFORM, NSET=Y1\n1., 1., 0., -1., 1., 1.\n"


def labels(block, axis, share):
    return (1 + np.flatnonzero(block.shares[:, axis] == share)).tolist()


def level_end(block):
    first, *rest = labels(block, 1, 1)
    return "*EQUATION\n" + "".join(f"2\n{node}, 2, 1., {first}, 2, -1.\n" for node in rest)


def listed(words):
    return "".join(", ".join(map(str, words[start : start + 12])) + "\n" for start in range(0, len(words), 12))


def plane_end(block):
    leaders = [block.node(0, 1, 0), block.node(1, 1, 0), block.node(0, 1, 1)]
    return "*MPC\n" + listed(["PLANE", *leaders, *(node for node in labels(block, 1, 1) if node not in leaders)])


def straight_edge(block):
    leaders = [block.node(0, 1, 0), block.node(1, 1, 0)]
    rest = set(labels(block, 1, 1)) & set(labels(block, 2, 0)) - set(leaders)
    return "*MPC\n" + listed(["STRAIGHT", *leaders, *sorted(rest)])


def springs(block, kind, law):
    nodes = labels(block, 1, 1)
    anchors = "".join(
        f"{node + 5000}, {x}, {y + 9}, {z + 9}\n" for node in nodes for x, y, z in block.points[[node - 1]]
    )
    ends = "".join(f"{node + 5000}, {node}{f', {node + 5000}' * (kind != 'SPRING1')}\n" for node in nodes)
    held = "*BOUNDARY\nANCHORS, 1, 3\n"
    return f"*NODE, NSET=ANCHORS\n{anchors}*ELEMENT, TYPE={kind}, ELSET=S\n{ends}*SPRING, ELSET=S\n{law}{held}"


def warmed(block):
    lines = (f"{node}, {20 + 30 * y * (1 + x * z) + 40 * x**2:.6f}\n" for node, (x, y, z) in enumerate(block.shares, 1))
    return "*TEMPERATURE\n" + "".join(lines)


CASES = {
    "kinematic": (KINEMATIC + "1, 3\n", "*CLOAD\n9001, 1, 500.\n9001, 2, 9000.\n9001, 5, 20000.\n"),
    "kinematic, driven": (KINEMATIC + "1, 3\n", "*BOUNDARY\n9001, 4, 4, 0.001\n9001, 1, 1, 0.02\n"),
    "kinematic about a pole": (
        "*ORIENTATION, NAME=O, SYSTEM=CYLINDRICAL\n14., 0., 2., 14., 1., 2.\n"
        + KINEMATIC.replace("=C", "=C, ORIENTATION=O")
        + "2\n",
        "*CLOAD\n9001, 5, 20000.\n*BOUNDARY\n9001, 1, 4\n9001, 6\n",
    ),
    "distributing": (DISTRIBUTING + "1, 6\n", "*CLOAD\n9001, 1, 500.\n9001, 2, 9000.\n9001, 4, 20000.\n"),
    "distributing in its own axes": (
        "*ORIENTATION, NAME=O\n3., 4., 0., 0., 1., 1.\n" + DISTRIBUTING.replace("=C", "=C, ORIENTATION=O") + "1, 6\n",
        "*CLOAD\n9001, 1, 500.\n9001, 4, 20000.\n",
    ),
    "point mass": (
        KINEMATIC + "1, 3\n*ELEMENT, TYPE=MASS, ELSET=M\n9001, 9001\n*MASS, ELSET=M\n1.e-4\n",
        "*DLOAD\nEALL, GRAV, 1.e6, 0., 0., 1.\nM, GRAV, 1.e6, 0., 0., 1.\n",
    ),
    "rigid body": (
        REFERENCE + "*RIGID BODY, NSET=Y1, REF NODE=9001, ROT NODE=9002\n",
        "*CLOAD\n9001, 3, 300.\n9002, 2, 20000.\n*BOUNDARY\n9002, 1\n",
    ),
    "rigid end, with no reference": ("*ELSET, ELSET=END\n16, 32, 48\n*RIGID BODY, ELSET=END\n", PULL + BEND),
    "weighted nodes": (
        REFERENCE + "*ELEMENT, TYPE=DCOUP3D, ELSET=D\n9001, 9001\n*DISTRIBUTING COUPLING, ELSET=D\nY1, 1.\n",
        "*BOUNDARY\n9001, 3, 3, 0.1\n",
    ),
    "skew support": (SKEW, BEND + "*BOUNDARY\nY1, 1, 1, 0.002\n"),
    "skew forces": (SKEW, "*CLOAD\nY1, 3, 10.\n"),
    "polar support": ("*TRANSFORM, NSET=Y1, TYPE=C\n-40., 0., 5., -40., 1., 5.\n", "*BOUNDARY\nY1, 2, 2, 0.05\n"),
    "equation": (level_end, BEND),
    "plane": (plane_end, BEND),
    "straight": (straight_edge, "*DSLOAD\nSZ1, P, 0.1\n"),
    "mean rotation": (
        lambda block: (
            REFERENCE
            + "*MPC\n"
            + listed(["MEANROT", *np.repeat(sorted(set(labels(block, 1, 1)) - {block.node(0.5, 1, 0.5)}), 3), 9002])
        ),
        "*CLOAD\n9002, 1, 2000.\n",
    ),
    "grounded springs": (lambda block: springs(block, "SPRING1", "3\n100.\n"), BEND),
    "springs between nodes": (lambda block: springs(block, "SPRING2", "3, 1\n100.\n"), BEND),
    "axial springs": (lambda block: springs(block, "SPRINGA", "\n200.\n"), BEND),
    "temperature": ("*INITIAL CONDITIONS, TYPE=TEMPERATURE\nNALL, 10.\n", warmed),
    "rotation": ("", "*DLOAD\nEALL, CENTRIF, 1.e7, 0., -20., 0., 1., 0., 0.1\n"),
}


@pytest.fixture
def against_calculix(build, displacements, calculix, tmp_path):
    """The largest gap in displacement at the given nodes, as a share of the largest displacement."""

    def gap(text, points, nodes, **keys):
        model = build(text.replace("*END STEP", "*NODE PRINT, NSET=NALL, GLOBAL=YES\nU\n*END STEP"), **keys)
        theirs = calculix(tmp_path / "model.inp")[-1][nodes]
        ours = displacements(model, points[nodes])
        return np.linalg.norm(ours - theirs, axis=1).max() / np.linalg.norm(theirs, axis=1).max()

    return gap


def deck(block, model, step):
    model, step = (part(block) if callable(part) else part for part in (model, step))
    text = block.deck(step, CLAMPED).replace("*STEP\n", f"{model}*STEP\n", 1)
    return text.replace("*DENSITY", "*EXPANSION, ZERO=5.\n1.e-5, 0.\n2.e-5, 200.\n*DENSITY")


@pytest.mark.parametrize("case", CASES)
def test_a_keyword_moves_the_bar_as_in_calculix(bar, against_calculix, case):
    block = bar("C3D20R", divisions=(3, 8, 2))
    corners = np.unique(block.elements[:, :8])
    nodes = corners[block.shares[corners, 1] < 0.9]
    assert against_calculix(deck(block, *CASES[case]), block.points, nodes, dialect="calculix") < 0.01


def two_bars(bar, upper_kind, tie):
    """A finer bar stands on a coarser one."""
    lower = bar("C3D20R", size=(20, 50, 10), divisions=(3, 7, 2))
    upper = bar(upper_kind, size=(20, 10, 10), divisions=(4, 2, 3), warp=lambda points: np.add(points, (0, 50, 0)))
    count, first = len(lower.points), len(lower.elements)
    lines = [
        "*NODE, NSET=NALL",
        *(f"{count + n}, {x:.9g}, {y:.9g}, {z:.9g}" for n, (x, y, z) in enumerate(upper.points, 1)),
    ]
    lines += [f"*ELEMENT, TYPE={upper_kind}, ELSET=EALL"]
    lines += [
        listed([first + n, *(count + 1 + nodes)]).strip().replace("\n", ",\n")
        for n, nodes in enumerate(upper.elements, 1)
    ]
    lines += ["*SURFACE, NAME=FOOT, TYPE=NODE", *(f"{count + node}" for node in labels(upper, 1, 0))]
    lines += ["*NSET, NSET=HEAD", *(f"{count + node}" for node in labels(upper, 1, 1))]
    text = lower.deck("*CLOAD\nHEAD, 2, 100.\nHEAD, 1, 5.\n", CLAMPED)
    return lower, text.replace("*MATERIAL", "\n".join(lines) + f"\n{tie}*MATERIAL", 1)


@pytest.mark.parametrize("kind", ["C3D20R", "C3D10"])
def test_a_tie_between_unlike_meshes_acts_as_in_calculix(bar, against_calculix, kind):
    lower, text = two_bars(bar, kind, "*TIE, NAME=T\nFOOT, SY1\n")
    assert against_calculix(text, lower.points, np.unique(lower.elements[:, :8])) < 0.01


def test_a_crack_near_a_tie_draws_a_warning_and_one_in_its_elements_is_refused(bar, build):
    _, text = two_bars(bar, "C3D8", "*TIE, NAME=T\nFOOT, SY1\n")
    assert build(text).notes == ()
    assert "near a coupling, tie" in build(text, crack={"centre_mm": (10, 42, 0), "final_a_mm": 9}).notes[0]
    with pytest.raises(InputError, match="cannot be remeshed"):
        build(text, crack={"centre_mm": (10, 47, 0)})


@pytest.mark.parametrize(
    ("model", "step", "supports", "message"),
    [
        (KINEMATIC, "*BOUNDARY\n9001, 1, 3\n9001, 5, 6\n" + BEND, "", "free to rotate about x"),
        (KINEMATIC + "2\n", "*CLOAD\n9001, 1, 5.\n", CLAMPED, "no solid, coupling or spring has"),
        (KINEMATIC, "*BOUNDARY\n9001, 1, 6\nY1, 2, 2, 0.1\n", CLAMPED, "held at displacements which it does not allow"),
        ("*TIE, NAME=T\nSY0, SY1\n", PULL, CLAMPED, "joins nothing.*60 mm"),
        ("*EQUATION\n2\nY1, 1, 1., X1, 1, -1.\n", PULL, CLAMPED, "differ in size"),
        (REFERENCE + "*MPC\nBEAM, Y1, 9001\n", PULL, CLAMPED, "geometry.dialect"),
    ],
)
def test_a_faulty_constraint_gets_its_cause(bar, build, model, step, supports, message):
    with pytest.raises(InputError, match=message):
        build(bar().deck(step, supports).replace("*STEP\n", f"{model}*STEP\n", 1))


OF_ABAQUS = {
    "beam": "*MPC\nBEAM, Y1, 9001\n",
    "tied nodes": "*RIGID BODY, REF NODE=9001, TIE NSET=Y1\n",
    "older coupling": "*KINEMATIC COUPLING, REF NODE=9001\nY1, 1, 6\n",
    "coupled nodes": "*SURFACE, NAME=N, TYPE=NODE\nY1, 1.\n*COUPLING, REF NODE=9001, SURFACE=N\n*DISTRIBUTING\n",
    "chain": "*NODE\n9003, 3., 80., 1.\n*MPC\nBEAM, 9001, 9003\nBEAM, Y1, 9003\n",
    "pins": "*NODE\n9003, 14., 70., 2.\n*MPC\nPIN, 9001, 9003\nBEAM, Y1, 9003\n",
    "weighted nodes": "*ELEMENT, TYPE=DCOUP3D, ELSET=D\n9001, 9001\n*DISTRIBUTING COUPLING, ELSET=D\nY1, 1.\n",
}


@pytest.mark.parametrize("case", OF_ABAQUS)
def test_what_only_abaqus_has_carries_an_eccentric_force_as_statics_says(bar, build, solve, case):
    text = deck(bar("C3D8I", divisions=(2, 6, 2)), REFERENCE + OF_ABAQUS[case], "*CLOAD\n9001, 2, 10000.\n")
    stress = solve(build(text, dialect="abaqus")).stress(np.array([[16.0, 31, 2]]))
    assert stress[0, 1, 1] == pytest.approx(
        10000 * (1 / 200 + 4 * 6 / (10 * 20**3 / 12) + 9 / (20 * 10**3 / 12)), rel=0.01
    )


def in_line(axes):
    return [[("middle", axis, 1), ("tip", axis, -0.5), ("half", axis, -0.5)] for axis in axes]


AS_EQUATIONS = {
    "LINK, {tip}, {half}": [[("tip", 2, 1), ("half", 2, -1)]],
    "TIE, {tip}, {half}": [[("tip", axis, 1), ("half", axis, -1)] for axis in (1, 2, 3)],
    "LINEAR, {middle}, {tip}, {half}": in_line([1, 2, 3]),
    "SLIDER, {middle}, {tip}, {half}": in_line([1, 3]),
}


@pytest.mark.parametrize("mpc", AS_EQUATIONS)
def test_an_mpc_that_calculix_lacks_is_its_equations(bar, build, displacements, mpc):
    block = bar("C3D8I", divisions=(1, 4, 1))
    nodes = {name: block.node(1, share, 1) for name, share in (("tip", 1), ("middle", 0.75), ("half", 0.5))}
    rows = [[f"{nodes[name]}, {axis}, {factor}" for name, axis, factor in terms] for terms in AS_EQUATIONS[mpc]]
    equations = "*EQUATION\n" + "".join(f"{len(row)}\n{', '.join(row)}\n" for row in rows)
    free, written, named = (
        displacements(build(deck(block, model, BEND), dialect="abaqus", crack={"centre_mm": (10, 7, 0)}), block.points)
        for model in ("", equations, f"*MPC\n{mpc.format(**nodes)}\n")
    )
    assert np.abs(named - written).max() < 1e-3 * np.abs(written - free).max()


def test_a_rotation_with_its_density_included_is_that_of_calculix(bar, build, displacements, calculix, tmp_path):
    block, axis = bar("C3D20R", divisions=(3, 8, 2)), "0., -20., 0., 1., 0., 0.1\n*NODE PRINT, NSET=NALL\nU\n"
    (tmp_path / "theirs.inp").write_text(deck(block, "", f"*DLOAD\nEALL, CENTRIF, 1.e7, {axis}"))
    corners = np.unique(block.elements[:, :8])
    theirs = calculix(tmp_path / "theirs.inp")[-1][corners]
    ours = displacements(build(deck(block, "", f"*DLOAD\nEALL, CENT, 0.0785, {axis}")), block.points[corners])
    assert np.abs(ours - theirs).max() < 0.01 * np.abs(theirs).max()
