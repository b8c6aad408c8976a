"""The report of one study."""

from pathlib import Path

from crackfe.report.chapters.conclusion import conclusion, headline
from crackfe.report.chapters.intensity import intensity_blocks
from crackfe.report.chapters.lifetime import life_blocks
from crackfe.report.document import Block, Bullets, Chapter, Document, Table
from crackfe.report.figures import Picture
from crackfe.report.findings import Findings
from crackfe.report.inputs import flatten
from crackfe.report.output.page import write_report

PICTURES = {
    "model": (
        "The structure",
        "The mesh before the crack is cut in. Supports are green, loads orange and the crack red.",
    ),
    "stress": (
        "Stress in the cracked structure",
        "Von Mises stress by element, from blue (none) to red (the highest away from the crack), on the exaggerated "
        "deformed shape.",
    ),
    "crack": (
        "The last cracked mesh, cut open on the crack",
        "The crack's face is pale yellow and its front red. Other colours show von Mises stress, from blue (none) to "
        "red (the highest, near the front).",
    ),
    "front": ("The mesh at the front", "The same cut, enlarged: elements shrink towards the front, where K is found."),
}


def write_assessment(findings: Findings, folder: Path) -> list[Path]:
    """Writes `report.html` and a CSV for each of its figures."""
    pictures = findings.solves.pictures if findings.solves else {}
    model: list[Block] = [Bullets("", findings.description)] if findings.description else []
    model += [Picture(*words, pictures[name]) for name, words in PICTURES.items() if name in pictures]
    inputs = list(flatten(findings.inputs))
    chapters = [
        Chapter("Model", model),
        Chapter("Stress intensity", intensity_blocks(findings)),
        Chapter("Life", life_blocks(findings)),
        *findings.chapters,
        Chapter("Assumptions", [Bullets("", findings.assumptions)] if findings.assumptions else []),
        Chapter("Inputs", [Table("", ("Key", "Value"), inputs, name="inputs")] if inputs else []),
    ]
    warnings = [*findings.warnings, *(findings.analysis.warnings if findings.analysis else ())]
    document = Document(
        findings.title,
        conclusion(findings),
        chapters,
        subtitle="Fatigue crack growth assessment",
        facts=headline(findings),
        warnings=list(dict.fromkeys(warnings)),
        footer=findings.origin,
    )
    return write_report(document, folder)
