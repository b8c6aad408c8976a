"""`crackfe check`."""

from crackfe.cli.options import CacheFolder, StudyFile


def check(study: StudyFile, cache: CacheFolder = None) -> None:
    """Validate and describe a study without solving."""
    from crackfe.cli.bars import Bars
    from crackfe.study.checking import check_study

    print("\n".join(check_study(study, cache, Bars())))
