"""The base of every table in a study file."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of a study file. Each field's description is its entry in the manual."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
