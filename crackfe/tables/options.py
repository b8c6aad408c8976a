"""What a user can say about a table when the file alone is ambiguous."""

from typing import Literal

from pydantic import Field

from crackfe.section import Section


class TableOptions(Section):
    """How to read a table file. Each key is needed only where a message asks for it."""

    columns: dict[str, str | int] = Field(
        default={}, description="For each role, the header or the number of its column."
    )
    units: dict[str, str] = Field(default={}, description="For each role, its unit, where the header gives none.")
    decimal: Literal["point", "comma"] | None = Field(
        default=None, description="The decimal mark, where 1.234 is ambiguous."
    )
    encoding: str | None = Field(
        default=None, description="The text encoding, such as `cp1251`, where it is not detected."
    )
    sheet: str | None = Field(default=None, description="The sheet of a workbook that has several.")


def spell(key: str | None, option: str, value: str, role: str | None = None) -> str:
    """How to give an option: on the command line, or in the study table at `key`."""
    if key is None:
        return f"--{option} {value}" if role is None else f"--{option} {role}={value}"
    return f'{key}.{option} = "{value}"' if role is None else f'{key}.{option}s.{role} = "{value}"'
