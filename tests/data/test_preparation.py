"""Columns that have a role, and second tables on the scale of the first."""

import copy
import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import submax
from submax.data.preparation.prepare import prepare
from submax.objectives.tables import facility_location

RANDOM = np.random.default_rng(3)
ROWS = RANDOM.uniform(0, 4, (9, 2))
PRICE = RANDOM.uniform(1, 9, 9)
FRAME = pd.DataFrame(
    {"x": ROWS[:, 0], "price": PRICE, "y": ROWS[:, 1], "kind": list("ababababa")}, index=list("rstuvwxyz")
)
BUDGET = 12
MAKERS = {
    "facility-location": submax.FacilityLocation,
    "graph-cut": submax.GraphCut,
    "log-det": submax.LogDet,
    "feature-based": submax.FeatureBased,
    "max-cover": lambda data: submax.MaxCover(data, radius=1.2),
}


def pickled(objective):
    return pickle.loads(pickle.dumps(objective))


FORMS = {
    "itself": lambda f: f,
    "copy": copy.copy,
    "deep copy": copy.deepcopy,
    "pickle": pickled,
    "pickle of a pickle": lambda f: pickled(pickled(f)),
    "multiple": lambda f: 2 * f,
    "sum": lambda f: f + 0.5 * f,
    "with scores": lambda f: pickled(f + submax.Scores(np.arange(9) / 10)),
}


def best_value(objective, per_kind=9):
    sets = (list(each) for size in range(10) for each in combinations(FRAME.index, size))
    return max(
        objective(ids)
        for ids in sets
        if FRAME.price[ids].sum() <= BUDGET and (FRAME.kind[ids].value_counts() <= per_kind).all()
    )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", MAKERS)
def test_a_column_that_a_run_names_is_no_feature(name, form):
    objective, plain = (FORMS[form](MAKERS[name](each)) for each in (FRAME, FRAME[["x", "y"]]))
    before = objective(["r", "s"])
    result = submax.maximize(
        objective, None, "auto", costs="price", budget=BUDGET, groups="kind", per_group=2
    )
    assert result.value == pytest.approx(best_value(plain, per_kind=2))
    assert result.cost == pytest.approx(FRAME.price[result.selected].sum())
    assert objective(["r", "s"]) == before


def test_a_sum_reads_the_column_by_id_from_the_term_that_has_it():
    first = submax.LogDet(FRAME[["x", "y"]])
    backwards = FRAME[::-1]
    result = submax.maximize(
        first + submax.FacilityLocation(backwards), None, "exact", costs="price", budget=BUDGET
    )
    assert result.value == pytest.approx(best_value(first + submax.FacilityLocation(backwards[["x", "y"]])))
    assert result.cost == pytest.approx(FRAME.price[result.selected].sum())
    with pytest.raises(submax.InputError, match="names no column 'prise'"):
        submax.maximize(2 * first, costs="prise", budget=1)


def test_a_sum_refuses_a_column_that_would_drop_further_rows():
    objective = submax.FacilityLocation(FRAME.assign(kind=[None, *"aabbaabb"]), missing="drop")
    with pytest.raises(submax.UsageError, match="drop rows"):
        submax.maximize(2 * objective, 2, groups="kind", per_group=1)


def test_weights_scores_and_given_items_outlast_the_column():
    weights, scores = np.arange(1.0, 10), dict(zip(FRAME.index, range(9), strict=True))
    objective = submax.FacilityLocation(FRAME.assign(w=weights), weights="w", scores=scores, given=iter("r"))
    plain = submax.FacilityLocation(FRAME[["x", "y"]], weights=weights, scores=scores, given=["r"])
    result = submax.maximize(pickled(objective), costs="price", budget=BUDGET)
    assert result.value == pytest.approx(plain(result.selected))
    assert (result.parameters["weights"], result.parameters["scores"]) == ("w", "values")


def test_a_column_that_is_no_feature_is_read_without_building_again(monkeypatch):
    objective = submax.FacilityLocation(FRAME)
    monkeypatch.delattr(facility_location, "prepare")
    result = submax.maximize(objective, groups="kind", per_group=1)
    assert result.group_counts == {"a": 1, "b": 1}
    assert not any("kind" in notice for notice in result.notices)
    assert any("kind" in notice for notice in objective.report.notices)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_columns_are_those_of_the_frame_as_it_was(library):
    frame = pytest.importorskip(library).DataFrame(FRAME.to_dict("list"))
    objective = submax.FacilityLocation(frame)
    (frame.pop if library == "pandas" else frame.drop_in_place)("x")
    for form in objective, pickled(objective):
        result = submax.maximize(form, costs="price", budget=BUDGET)
        assert result.cost == pytest.approx(PRICE[result.selected].sum())
        assert result.loss == pytest.approx(cdist(ROWS, ROWS[result.selected]).min(1).sum())


def test_a_pickle_needs_neither_the_file_nor_its_documents(tmp_path):
    FRAME.assign(text=[f"{at} " + "word " * 2000 for at in range(9)]).to_csv(
        tmp_path / "a.csv", index_label="id"
    )
    objective = submax.FacilityLocation(submax.read_table(tmp_path / "a.csv"))
    stored = pickle.dumps(objective)
    assert len(stored) < 20_000
    result = submax.maximize(pickle.loads(stored), costs="price", budget=BUDGET, groups="kind", per_group=1)
    places = FRAME.index.get_indexer(result.selected)
    assert result.loss == pytest.approx(cdist(ROWS, ROWS[places]).min(1).sum())
    with pytest.raises(submax.InputError, match="pickled without column 6"):
        submax.maximize(pickle.loads(stored), groups="text", per_group=1)
    assert copy.copy(objective).input_rows(["r"]) == objective.input_rows(["r"])


def test_other_tables_get_the_scale_of_the_first():
    rows = np.column_stack([ROWS, np.full(9, 5.0)])
    other = np.array([[1.0, 2, 8], [-3, 0, 5]])
    tables = prepare(rows, "euclidean", None, True, candidates=other, given_rows=other, query=other)
    expected = (other - rows.mean(0)) / [*ROWS.std(0), 1]
    for table in tables.candidates, tables.given_rows, tables.query:
        assert table.values == pytest.approx(expected)


def test_weights_and_scores_follow_the_rows_that_are_kept():
    frame = pd.DataFrame({"x": [1.5, np.nan, 3.5], "w": [2, np.nan, 4]})
    tables = prepare(frame, "euclidean", "drop", False, weights="w", scores=[7, 8, 9])
    assert tables.rows.values.tolist() == [[1.5], [3.5]]
    assert (tables.weights.tolist(), tables.scores.tolist()) == ([2, 4], [7, 9])
    with pytest.raises(submax.InputError, match="--weights are all 0"):
        prepare(frame[["x"]], "euclidean", "drop", False, weights=[0, 1, 0])


def test_places_are_never_standardized():
    with pytest.raises(submax.UsageError, match="would move the places"):
        submax.GraphCut(ROWS, metric="haversine", standardize=True)


def test_a_feature_that_dwarfs_the_others_gets_a_notice():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 3)), columns=["bill", "wing", "mass"])
    frame["mass"] *= 800

    def is_noticed(**settings):
        return any(
            "'mass' has over" in each for each in submax.FacilityLocation(frame, **settings).report.notices
        )

    assert (is_noticed(), is_noticed(standardize=True), is_noticed(metric="cosine")) == (True, False, False)


def test_a_row_at_the_mean_gets_no_direction_from_rounding():
    rows = np.array([[0.1, 70.3], [0.2, 70.2], [0.3, 70.1]])
    objective = submax.FacilityLocation(rows, metric="cosine", standardize=True)
    assert objective([1]) == 0
    assert objective([0]) == pytest.approx(1)


@pytest.mark.parametrize("names", [["773869", "767541", "7"], [773869, 767541, 7]])
def test_chosen_columns_index_the_frame(names):
    frame = pd.DataFrame(np.column_stack([ROWS, PRICE]), columns=names)
    result = submax.maximize(submax.ExplainedVariance(frame), 2, given=names[:1])
    assert sorted(frame[result.selected].columns) == sorted(names[1:])


def test_a_column_of_ids_beside_an_index_gets_a_notice():
    frame = FRAME.assign(id=range(1, 10))
    result = submax.maximize(submax.FacilityLocation(frame), 1)
    assert any("set_index" in notice for notice in result.notices)
    assert repr(result).endswith("; see its notices>")
    assert "set_index" in result._repr_html_()
    indexed = submax.FacilityLocation(frame.set_index("id", drop=False))
    assert not any("set_index" in notice for notice in indexed.report.notices)


@pytest.mark.parametrize(
    "read", [submax.read_table, submax.read_sets, submax.read_graph, submax.read_ratings]
)
def test_a_reader_refuses_data_in_memory(read):
    with pytest.raises(submax.UsageError, match="Expected a path, not a DataFrame"):
        read(FRAME)


@pytest.mark.parametrize(("mark", "row"), [("?", 1), ("NA", 2999)])
def test_a_mark_for_a_gap_costs_a_row_and_not_its_column(mark, row):
    rows = np.random.default_rng(0).normal(size=(3000, 2))
    texts = [mark if at == row else repr(each) for at, each in enumerate(rows[:, 1].tolist())]
    frame = pd.DataFrame({"x": rows[:, 0], "y": texts, "zip": ["01234", "NA", "5"] * 1000})
    prepared = prepare(frame, "euclidean", "drop", False).rows
    assert np.array_equal(prepared.values, np.delete(rows, row, axis=0))
    with pytest.raises(submax.InputError, match="the value is missing"):
        submax.FacilityLocation(frame)
