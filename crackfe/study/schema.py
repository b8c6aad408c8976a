"""A public name at the path by which it was released."""

from crackfe.study.file.schema import GEOMETRIES

__all__ = ["GEOMETRIES"]
