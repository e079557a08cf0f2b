import statistics

import numpy as np
import pytest

from kcreport.evaluation.medians import Medians

PLAIN = {"mean": statistics.median, "lower": statistics.median_low, "upper": statistics.median_high}


@pytest.mark.parametrize("middle", PLAIN)
def test_each_median_is_that_of_the_standard_library(middle):
    draw = np.random.default_rng(1)
    for results in range(1, 31):
        medians = Medians(results, 200, middle)
        # Twice, as the buffers are used again. Rounding gives ties.
        for trials in (draw.normal(size=(results, 200)), draw.normal(size=(results, 200)).round()):
            medians.values[:] = trials
            assert medians.found().tolist() == [PLAIN[middle](trial) for trial in trials.T.tolist()]


@pytest.mark.parametrize("results", range(1, 19))
def test_the_network_is_right_for_all_zeros_and_ones_and_so_for_any_values(results):
    trials = np.arange(2**results) >> np.arange(results)[:, None] & 1
    medians = Medians(results, 2**results, "mean")
    medians.values[:] = trials
    assert np.array_equal(medians.found(), np.median(trials, axis=0))
