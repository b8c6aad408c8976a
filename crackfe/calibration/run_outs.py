"""Which tests of a table were stopped unbroken, however the lab marked them."""

import re

import numpy as np

from crackfe.arrays import BoolArray
from crackfe.tables import Column, Table
from crackfe.tables.headers import words

RUN_OUT_NAMES = ("runout", "run_outs", "is_run_out", "ro", "censored", "survived", "suspended", "unbroken")
FAILED_NAMES = ("failure", "fractured", "fracture", "broken", "broke")
STATUS_NAMES = ("status", "result", "outcome", "state", "event", "flag", "状态", "结果")

_RUN_OUT = (
    r"run_?outs?|ran_out|r_?o|dnf|surviv\w+|censored|suspen\w+|unbroken|unfailed|intact|durchl\w+|"
    r"(?:no|not|did_not)_(?:fail|fractur|br[eo])\w*|未断\w*|未破坏|未失效|越出"
)
_FAILED = r"f|fail\w*|fractur\w*|br[eo]a?k\w*|ruptur\w*|crack\w*|bruch|断裂|破坏|失效"
_YES = {"true", "yes", "y", "t", "x", "1", "1_0", "ja", "wahr", "oui", "vrai", "是", "*", "+", ">", "✓", "√", "→"}
_NO = {"false", "no", "n", "f", "0", "0_0", "nein", "falsch", "non", "faux", "否"}
_MARKED = re.compile(rf"(?:>=?|≥)\s*(.+)|(.*\d)\s*(?:\+|→|[(\[]?(?:{_RUN_OUT.replace('_', '[ _-]')})[)\]]?)", re.I)


def read_run_outs(table: Table, cycles: Column) -> tuple[Table, BoolArray, list[Column]]:
    """The table with marks such as ">" taken off its lives, the run-outs, and the columns that told of them."""
    marked = [_MARKED.fullmatch(text) for text in table.texts(cycles)]
    run_out = np.array([match is not None for match in marked])
    if run_out.any():
        lives = [
            (match[1] or match[2]) if match else text for match, text in zip(marked, table.texts(cycles), strict=True)
        ]
        table = table.with_texts(cycles, lives)
    flags = table.find("run_out", RUN_OUT_NAMES), table.find("failed", FAILED_NAMES)
    used = []
    for column in table.columns:
        cells = [words(text) or text.strip("-") for text in table.texts(column)]
        says_run_out = np.array([bool(re.fullmatch(rf"(?:{_RUN_OUT})(?:_.*)?", cell)) for cell in cells])
        says_failed = np.array([bool(re.fullmatch(rf"(?:{_FAILED})(?:_.*)?", cell)) for cell in cells])
        yes, no, empty = (np.array([cell in choices for cell in cells]) for choices in (_YES, _NO, {""}))
        if column == flags[0]:
            table.refuse(~(yes | no | empty | says_run_out | says_failed), column, "Write yes for a run-out, or no.")
            run_out |= yes | says_run_out
        elif column == flags[1]:
            table.refuse(~(yes | no | says_run_out | says_failed), column, "Write yes for a failure, no for a run-out.")
            run_out |= says_run_out | (no if "t" in cells else no & ~says_failed)  # F is false beside T, else failed
        elif any(flags):
            continue
        elif column in table.matching(STATUS_NAMES):
            table.refuse(
                ~(says_run_out | says_failed | empty),
                column,
                "Write 'failed' or 'run-out'; or, for a yes or no, say what yes means with "
                f"--column run_out={column.index + 1} or --column failed={column.index + 1}.",
            )
            run_out |= says_run_out
        else:
            # In a column of remarks or names, only a word that can mean nothing else counts.
            plain = says_run_out & np.array([not re.fullmatch(r"r_?o_.*", cell) for cell in cells])
            mentions = np.array([bool(re.search(r"run_?out", cell)) for cell in cells])
            table.refuse(mentions & ~plain, column, "If the test is a run-out, start the cell with 'run-out'.")
            if not plain.any():
                continue
            run_out |= plain
            table.notes.append(
                f"{table.path.name}: {plain.sum()} tests are run-outs by the words in {column.header!r}."
            )
        used.append(column)
    return table, run_out, used
