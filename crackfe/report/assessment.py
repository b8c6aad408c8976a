"""The report of one study."""

from pathlib import Path

from crackfe.report.chapters.conclusion import conclusion, headline
from crackfe.report.chapters.intensity import intensity_blocks
from crackfe.report.chapters.lifetime import life_blocks
from crackfe.report.chapters.service import load_chapters, load_facts
from crackfe.report.document import Block, Bullets, Chapter, Document, Table
from crackfe.report.figures import Picture
from crackfe.report.inputs import flatten
from crackfe.report.output.page import write_report
from crackfe.report.output.vtu import write_fronts, write_snapshot
from crackfe.result import Result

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


def summary(result: Result) -> list[str]:
    """The conclusion, and the paragraph with which any chapter on the crack in service opens."""
    openings = [block for chapter in load_chapters(result) for block in chapter.blocks[:1] if isinstance(block, str)]
    return [*conclusion(result), *openings, *(text for chapter in load_chapters(result) for text in chapter.summary)]


def write_assessment(result: Result, folder: Path) -> list[Path]:
    """Writes `report.html`, a CSV for each of its figures, and the files for ParaView."""
    pictures = result.solves.pictures if result.solves else {}
    model: list[Block] = [Bullets("", result.description)] if result.description else []
    model += [Picture(*words, pictures[name]) for name, words in PICTURES.items() if name in pictures]
    inputs = list(flatten(result.inputs))
    chapters = [
        Chapter("Model", model),
        Chapter("Stress intensity", intensity_blocks(result)),
        Chapter("Life", life_blocks(result)),
        *load_chapters(result),
        Chapter("Assumptions", [Bullets("", result.assumptions)] if result.assumptions else []),
        Chapter("Inputs", [Table("", ("Key", "Value"), inputs, name="inputs")] if inputs else []),
    ]
    warnings = [*result.warnings, *(result.analysis.warnings if result.analysis else ())]
    document = Document(
        result.title,
        summary(result),
        chapters,
        subtitle="Fatigue crack growth assessment",
        facts=[*headline(result), *load_facts(result), *(fact for chapter in chapters for fact in chapter.facts)],
        warnings=list(dict.fromkeys(warnings)),
        footer=result.origin,
    )
    written = write_report(document, folder)
    if (solves := result.solves) and solves.steps:
        written.append(folder / "fronts.vtu")
        write_fronts(solves.steps, written[-1], solves.maximum)
    if solves and solves.snapshot is not None:
        written.append(folder / "cracked_model.vtu")
        write_snapshot(solves.snapshot, written[-1], solves.maximum)
    return written
