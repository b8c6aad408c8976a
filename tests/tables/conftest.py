import numpy as np
import pytest

from crackfe.loads.recorded import Histogram, History


@pytest.fixture
def save(tmp_path):
    """Each text gets a file of its own."""

    def write(contents, suffix=".csv"):
        path = tmp_path / f"table{len(list(tmp_path.iterdir()))}{suffix}"
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    return write


@pytest.fixture
def history(save):
    return lambda text, **table: History(file=save(text), table=table or None).read()


@pytest.fixture
def histogram(save):
    return lambda text, **keys: Histogram(file=save(text), **keys).read()


@pytest.fixture
def cycles():
    """What a file gave, as sorted (low, high, count) with equal cycles joined."""

    def listed(found):
        spectrum = found.spectrum
        ends, places = np.unique(np.round([spectrum.low, spectrum.high], 6), axis=1, return_inverse=True)
        return list(zip(*ends.tolist(), np.bincount(places, spectrum.count).tolist(), strict=True))

    return listed
