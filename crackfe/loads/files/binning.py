"""The millions of cycles of a long log as a fine matrix, which the rest of an assessment can afford to copy."""

import numpy as np

from crackfe.life.spectrum import Spectrum

MOST_CYCLES = 200_000
RANGE_STEP = 0.002  # a share of the range
SMALLEST_RANGE = 1e-4  # of the widest; all below share one class
MEAN_CLASSES = 256


def binned(spectrum: Spectrum) -> Spectrum:
    """One cycle for each class of range and mean, with the same sum of cubed ranges. The extreme cycles stay."""
    if len(spectrum.count) <= MOST_CYCLES:
        return spectrum
    ranges, means, count = spectrum.ranges, (spectrum.high + spectrum.low) / 2, spectrum.count
    lowest, widest = spectrum.low.min(), ranges.max()
    cell = (np.log(np.maximum(ranges / widest, SMALLEST_RANGE)) / -RANGE_STEP).astype(np.intp) * MEAN_CLASSES
    cell += ((means - lowest) * (MEAN_CLASSES / (spectrum.high.max() - lowest))).astype(np.intp) + 3
    cell[[spectrum.high.argmax(), spectrum.low.argmin(), ranges.argmax()]] = 0, 1, 2
    counts = np.bincount(cell, count)
    used = np.flatnonzero(counts)
    half = np.cbrt(np.bincount(cell, count * ranges**3)[used] / counts[used]) / 2
    middle = np.bincount(cell, count * means)[used] / counts[used]
    return Spectrum(middle + half, middle - half, counts[used].astype(float))
