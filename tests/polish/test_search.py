import numpy as np
import pytest

import submax
from instances import MAKERS, instance
from submax.bench.generators import generate
from submax.solve import select

# Greedy takes the middle set first, and no single addition or removal mends that.
TRAP = [range(0, 7), range(7, 14), range(3, 11), [20]]


@pytest.mark.parametrize("name", MAKERS)
def test_never_returns_less_and_respects_the_constraints(name):
    for seed in range(12):
        case, fill = instance(name, seed, 14), seed % 2 == 1
        options = {"seed": seed, "include": [3, 1], "exclude": [0, 5], "fill": fill, "bound": False}
        plain = submax.maximize(case.objective, 7, "random", **options)
        polished = submax.maximize(case.objective, 7, "random", polish=True, **options)
        assert polished.unpolished_value == plain.value <= polished.value
        assert polished.value == pytest.approx(case.value(polished.selected), abs=case.tolerance)
        assert polished.selected[:2] == [3, 1]
        assert not {0, 5} & set(polished.selected)
        assert len(set(polished.selected)) == len(polished.selected) in ([7] if fill else range(8))
        assert (polished.queries, polished.rounds) == (plain.queries, plain.rounds)


def test_auto_leaves_greedys_trap_and_stops_at_the_proof():
    result = submax.maximize(submax.MaxCover(TRAP), 2, time_limit=600)
    assert (result.unpolished_value, result.value, result.upper_bound) == (8 + 3, 14, 14)
    assert result.stop_reason == "optimal"


def test_a_seed_repeats_on_any_number_of_cores(eager_pool):
    cut = submax.MaxCut(generate("er", 400, 0))
    one, two = (submax.maximize(cut, 150, seed=3, jobs=jobs) for jobs in (1, 2))
    assert (one.selected, one.upper_bound, one.polish_queries) == (
        two.selected,
        two.upper_bound,
        two.polish_queries,
    )
    assert one.value > one.unpolished_value
    assert one.gains == sorted(one.gains, reverse=True)
    assert submax.maximize(cut, 150, seed=3, bound=False).selected == one.selected


def test_a_time_limit_is_spent_and_shown(clock):
    cut, shown = submax.MaxCut(generate("er", 400, 0)), []
    brief = submax.maximize(cut, 200)

    def speeds_up_in_polish(progress):
        shown.append(progress)
        if progress.stage == "polishing" and progress.bound is not None:
            clock.step = 10

    clock.step = 0.1
    long = submax.maximize(cut, 200, time_limit=3000, jobs=2, progress=speeds_up_in_polish)
    assert long.stop_reason == "time limit"
    assert long.guarantee is not None
    assert long.value <= long.upper_bound
    assert long.value >= brief.unpolished_value
    assert shown


def test_auto_falls_back_on_a_guarantee_where_the_certificate_gives_none(monkeypatch):
    cut = submax.MaxCut(np.triu(np.ones((9, 9)), 1))
    assert submax.maximize(cut, 4).guarantee[:2] == (0.385, "always")
    monkeypatch.setattr(select, "FALLBACK_RATIO", 1.1)
    result = submax.maximize(cut, 4)
    assert result.guarantee[:2] == (0.375, "in expectation")
    assert result.value == 4 * 5
    assert "guided-random-greedy" in result.notices[0]


@pytest.mark.parametrize(
    ("file", "k", "greedy", "optimum"),
    [
        ("graphs/CA-GrQc.txt", 100, 1910, 1923),
        ("graphs/CA-GrQc.txt", 500, 3862, 3880),
        ("graphs/lastfm_asia_edges.csv", 100, 3630, 3633),
        ("graphs/lastfm_asia_edges.csv", 500, 5851, 5870),
        ("sets/scpe1.txt", 5, 49, 50),
        ("sets/scp61.txt", 21, 196, 200),
        ("sets/scp41.txt", 38, 194, 200),
    ],
)
def test_coverage_on_public_data(solve, data, file, k, greedy, optimum):
    found = solve(f"--objective max-cover -k {k}", data / file)
    assert greedy < found["value"] <= optimum <= found["upper_bound"]
    assert found["certified_ratio"] >= 0.98


@pytest.mark.parametrize(
    ("name", "total", "k", "greedy", "optimum"),
    [
        ("1", 29900, 5, 5891, 5819),
        ("4", 33500, 20, 3088, 3034),
        ("5", 31200, 33, 1378, 1355),
        ("40", 62100, 90, 5190, 5128),
    ],
)
def test_p_median_on_public_data(solve, data, name, total, k, greedy, optimum):
    found = solve(
        f"--objective facility-location --metric distance -k {k}", data / f"pmedian/pmed{name}.csv.gz"
    )
    assert total - found["upper_bound"] <= optimum <= total - found["value"] < greedy


@pytest.mark.parametrize(
    ("file", "k", "best", "linear_program"),
    [
        ("ba-968.txt", 200, 2016, 2122.4),
        ("CA-GrQc.txt", 100, 3069, 3795.5),
        ("CA-GrQc.txt", 500, 6915, 8806.5),
        ("lastfm_asia_edges.csv", 100, 6724, 6724.5),
        ("lastfm_asia_edges.csv", 500, 13574, 14572.5),
    ],
)
def test_cut_bounds_on_public_data(real_graph, file, k, best, linear_program):
    assert best <= submax.maximize(submax.MaxCut(real_graph(file)), k).upper_bound <= 1.02 * linear_program


def test_facility_location_on_optdigits(solve, data):
    found = solve("--objective facility-location -k 50 --drop-columns 65", data / "features/optdigits.tes")
    assert found["value"] > 98755.6
    assert found["certified_ratio"] >= 0.99
