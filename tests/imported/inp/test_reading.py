import numpy as np
import pytest

from crackfe.geometry.imported.table import Imported
from crackfe.geometry.material import Material
from crackfe.geometry.meshing.quality import volumes
from crackfe.report.check import model_summary

MIDDLE = np.array([[10.0, 30.0, 5.0]])
TENSION = np.diag([0.0, 100.0, 0.0])
STEEL = "*Material, name=Steel\n*Elastic\n200000., 0.3\n"

SPELLINGS = {
    "lower case": lambda text: text.lower().encode(),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "gbk comments": lambda text: ("*Heading\n钢桥面板, 疲劳\n** 节点\n" + text).encode("gbk"),
    "comments and gaps": lambda text: text.replace("\n", "\n** note\n \n"),
    "trailing commas": lambda text: text.replace(",\n", "\n").replace("\n", ",\n"),
    "tabs and blanks": lambda text: text.replace(", ", " ,\t").replace("=", " = ").replace("\n", "  \n"),
    "continued keywords": lambda text: text.replace(", ELSET=", ",\nELSET=").replace(", MATERIAL=", ",\n MATERIAL="),
    "fortran numbers": lambda text: text.replace("200000.", "2.0D+05").replace("-100.", "-.1+3"),
    "quoted names": lambda text: text.replace("SY1", '"top, loaded"').replace("STEEL", '"S 355"'),
    "no last newline": str.rstrip,
    "output requests": lambda text: text.replace(
        "*END STEP", "*Restart, write, frequency=0\n*Output, field\n*Node Output\nU,\n*EL FILE\nS\n*END STEP"
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling_does_not_change_the_model(bar, build, spelling):
    text = bar("C3D20").deck()
    plain, other = build(text), build(SPELLINGS[spelling](text))
    assert np.array_equal(other.mesh.points[other.mesh.cells], plain.mesh.points[plain.mesh.cells])
    assert model_summary(other) == model_summary(plain)
    assert "(0, 20, 0) kN" in model_summary(other)[-1]


def test_instances_are_moved_and_then_turned_and_keep_their_own_labels(bar, build, solve):
    text = (
        f"*Part, name=Bar\n{bar().mesh()}*Solid Section, elset=EALL, material=Steel\n,\n*End Part\n"
        "*Part, name=Unused\n*Node\n1, 0, 0, 0\n*Element, type=S4R\n1, 1, 1, 1, 1\n*End Part\n"
        "*Assembly, name=Assembly\n*Instance, name=One, part=Bar\n*End Instance\n"
        "*Instance, name=Two.b, part=Bar\n100., 0., 0.\n0., 0., 5., 0., 0., 6., 90.\n*End Instance\n"
        "*Nset, nset=Foot, instance=Two.b\nY0\n*Elset, elset=Some, internal, instance=Two.b, generate\n1, 99, 1\n"
        f"*End Assembly\n{STEEL}*Step, name=Pull, nlgeom=NO\n*Static\n1., 1., 1e-05, 1.\n"
        "*Boundary\nOne.X0, XSYMM\nOne.Y0, YSYMM\nOne.Z0, ZSYMM\nFoot, XSYMM\nTwo.b.X0, YSYMM\nTwo.b.Z0, ZSYMM\n"
        "*Dsload\nOne.SY1, P, -100.\nTwo.b.SY1, P, -40.\n*End Step\n"
    )
    model = build(text)
    assert model.mesh.points.min(axis=0) == pytest.approx([-60, 0, 0])
    assert model.mesh.points.max(axis=0) == pytest.approx([20, 120, 10])
    stress = solve(model).stress(np.array([[10.0, 30, 5], [-30, 110, 5]]))
    assert np.allclose(stress, [TENSION, np.diag([40, 0, 0])], atol=1e-6)
    assert "2 pieces" in model.notes[0]


def test_sections_give_each_element_its_material(bar, build):
    sections = (
        "*ELSET, ELSET=ODD, GENERATE\n1, 12, 2\n*ELSET, ELSET=TWO\n2, 4\n*ELSET, ELSET=EVEN\nTWO, 6, 8\n"
        "*ELSET, ELSET=EVEN\n10, 12\n*MATERIAL, NAME=AL\n*ELASTIC, TYPE=ISO\n70000, 0.33, 20\n"
        "*SOLID SECTION, ELSET=EVEN, MATERIAL=AL\n*SOLID SECTION, ELSET=ODD"
    )
    model = build(bar().deck().replace("*SOLID SECTION, ELSET=EALL", sections))
    upper = model.mesh.points[model.mesh.cells, 2].mean(axis=1) > 5
    assert np.array_equal(model.youngs_modulus, np.where(upper, 70000, 200000))
    assert np.array_equal(model.poisson_ratio, np.where(upper, 0.33, 0.3))


@pytest.mark.parametrize(
    ("keys", "mm", "mpa"),
    [
        ({"length_unit": "m"}, 1000, 1e-6),
        ({"length_unit": "in"}, 25.4, 0.00689475729),
        ({"length_unit": "mm", "force_unit": "kN"}, 1, 1000),
    ],
)
def test_other_units_give_the_same_stress(bar, build, solve, keys, mm, mpa):
    block = bar(size=np.array([20, 60, 10]) / mm)
    force = 1000 / (mpa * mm**2)
    loads = f"*DSLOAD\nSY1, P, {-100 / mpa}\n*CLOAD\n1, 1, {force}\n*DLOAD\nEALL, BZ, {0.5 * mm / mpa}\n"
    model = build(block.deck(loads).replace("200000.", f"{200000 / mpa}"), **keys)
    assert model.youngs_modulus == pytest.approx(200000)
    assert "(1, 20, 6) kN" in model_summary(model)[-1]
    stretched = build(block.deck(f"*BOUNDARY\nY1, 2, 2, {0.03 / mm}\n").replace("200000.", f"{200000 / mpa}"), **keys)
    assert np.allclose(solve(stretched).stress(MIDDLE), TENSION, atol=1e-4)


def test_an_unusual_modulus_draws_a_warning_about_units(bar, build):
    assert "200 MPa, which is unusual" in build(bar().deck().replace("200000.", "200.")).notes[0]


def test_a_bare_mesh_takes_its_material_supports_and_loads_from_the_study(bar, build, solve):
    supports = [{"group": f"{axis}0", "fix": [axis]} for axis in "xyz"]
    loads = [{"group": "sy1", "force_kn": (0, 10, 0)}, {"group": "Y1", "pressure_mpa": -50}]
    model = build(bar().mesh(), supports=supports, loads=loads, material=Material(youngs_modulus_mpa=70000))
    assert np.all(model.youngs_modulus == 70000)
    assert np.allclose(solve(model).stress(MIDDLE), TENSION, atol=1e-6)


def test_includes_nest_and_may_hold_only_data_lines(bar, build, tmp_path):
    head, rest = bar().deck().split("\n", 1)
    nodes, rest = rest.split("*ELEMENT", 1)
    (tmp_path / "网格 files").mkdir()
    (tmp_path / "网格 files" / "Nodes.txt").write_text(nodes)
    (tmp_path / "网格 files" / "mesh.inp").write_text(f"{head}\n*include, input=NODES.TXT")
    model = build(f'*INCLUDE, INPUT="网格 files\\mesh.inp"\n*ELEMENT{rest}')
    assert volumes(model.mesh).sum() == pytest.approx(12000)
    files = Imported(file=tmp_path / "model.inp", length_unit="mm").files()
    assert [file.name for file in files] == ["mesh.inp", "Nodes.txt"]


def test_pressure_that_differs_on_every_face_keeps_each_value(bar, build):
    block = bar(divisions=(6, 7, 1))
    model = build(block.deck("*DLOAD\n" + "".join(f"{label}, P2, {label}\n" for label in range(1, 43))))
    (load,) = model.loads
    inner = np.array([0.9, 0.05, 0, 0.05]) @ block.points[block.elements[:, 4:]]
    assert load.traction(inner, np.tile([0, 0, 1.0], (42, 1)))[:, 2] == pytest.approx(-np.arange(1, 43))


def test_each_step_moves_the_bar_as_it_does_in_calculix(bar, build, displacements, calculix, tmp_path):
    block = bar("C3D20", divisions=(3, 8, 2))
    tip = block.node(1, 1, 1)
    steps = [
        "*CLOAD\nY1, 1, 4.\nY1, 1, 6.\nY1, 3, 2.\n*DLOAD\nEALL, GRAV, 2e6, 0, 0, -1\n",
        f"*CLOAD\nY1, 1, -8.\n{tip}, 2, 30.\n*DLOAD\nSZ1, P, -0.5\n",
        "*CLOAD, OP=NEW\nY1, 2, 500.\n*DLOAD\nSZ1, P, 0.2\n",
        "*DLOAD, OP=NEW\nSX1, P, 2.\n*BOUNDARY\nY1, 3, 3, 0.02\n",
        "*BOUNDARY, OP=NEW\nY1, 1, 3\n",
    ]
    joined = "*END STEP\n*STEP\n*STATIC\n".join(step + "*NODE PRINT, NSET=NALL\nU\n" for step in steps)
    text = block.deck(joined, supports="Y0, 1, 3\n")
    models = [build(text, step=number, dialect="calculix") for number in range(1, 6)]
    for model, theirs in zip(models, calculix(tmp_path / "model.inp"), strict=True):
        corners = np.unique(block.elements[:, :8])
        corners = corners[block.shares[corners, 1] < 0.8]  # the displacement under a point force does not converge
        ours = displacements(model, block.points[corners])
        assert np.linalg.norm(ours - theirs[corners]) < 0.02 * np.linalg.norm(theirs[corners])


def test_a_perturbation_step_stands_alone(bar, build):
    steps = (
        "*DSLOAD\nSY1, P, -100.\n*END STEP\n*STEP, NAME=Side wind, PERTURBATION\n*STATIC\n"
        "*DSLOAD\nSX1, TRVEC, 10., 3., 0., 4.\n*END STEP\n*STEP\n*STATIC\n"
    )
    assert "(3.6, 0, 4.8) kN" in model_summary(build(bar().deck(steps), step="side wind"))[-1]
    assert "(0, 20, 0) kN" in model_summary(build(bar().deck(steps), step=3))[-1]
