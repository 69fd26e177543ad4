"""Whatever the survey, the pick checks and the hand methods give a result that can be reported, or our own error."""

import numpy as np

import fsip
from fsip import InputError, Survey
from fsip.formats.results.result_file import result_to_json
from fsip.methods.picks.checks import check_picks
from fsip.report.pair.dip_listing import dip_listing
from fsip.report.pair.hagiwara_listing import hagiwara_listing
from fsip.report.picks.listing import picks_listing


def odd_survey(random):
    """A sound line, then spoiled in some of the ways that a file can be."""

    def sometimes(value, otherwise):
        return value if random.random() < 0.25 else otherwise

    x = np.arange(random.choice([1, 2, 4, 12, 25])) * 5.0
    shots = [-5, x[-1] + 5, *random.uniform(-50, 150, 3).round()][: random.choice([1, 2, 2, 5])]
    shot_x, x = (column.ravel() for column in np.meshgrid(shots, x))
    count, offset = len(x), np.abs(x - shot_x)
    times = np.stack([offset * 3, offset + 12, offset * 0.3 + sometimes(25, 500)])
    time = times.min(axis=0) + random.normal(0, random.choice([0, 0.5, 20]), count)
    time = sometimes(np.where(random.random(count) < 0.5, random.choice([0, np.nan, 7, 1e12, 1e-300]), time), time)
    scale = sometimes(random.choice([0, 1e-300, 1e-9, 1e9]), 1)
    return Survey(
        shot_x * scale,
        sometimes(random.choice(x, count), x) * scale,
        time,
        z=sometimes(random.normal(0, random.choice([1, 1e6]), count), 0),
        shot_depth=sometimes(random.choice([1, 1e4]), 0),
        y=sometimes(3, 0),
        layer=sometimes(random.integers(-1, 5, count), sometimes(times.argmin(axis=0) + 1, -1)),
    )


def methods_that_solve(seed):
    random = np.random.default_rng(seed)
    survey = odd_survey(random)
    checked = check_picks(survey, layers=[None, 1, 3, 20][random.integers(4)])
    assert np.array_equal(checked.picks.layer > 0, survey.usable)
    assert picks_listing(checked) and result_to_json(checked)
    options = [{}, {"xy": "auto", "segments": "auto"}, {"xy": 5, "v1": 300}, {"weathering_velocity": 100}]
    for method, listing, chosen in (
        (fsip.dip, dip_listing, {}),
        (fsip.hagiwara, hagiwara_listing, options[random.integers(4)]),
    ):
        try:
            result = method(survey, **chosen)
        except InputError:
            continue
        assert not (np.diff(result.stations.depth, prepend=0) < 0).any()
        assert listing(result) and result_to_json(result)
        yield result.method


def test_only_a_result_or_our_own_error():
    singular = 3559602  # weights so uneven that the time terms' matrix is singular
    solved = [method for seed in (singular, *range(80)) for method in methods_that_solve(seed)]
    assert min(solved.count("dip"), solved.count("hagiwara")) >= 4
