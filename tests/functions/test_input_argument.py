"""An own function that asks for the graph or table, or is declared not submodular."""

import networkx
import pytest

import submax

CUT = "import networkx\ndef value(ids, graph):\n    return networkx.cut_size(graph, ids, weight='weight')\n"


def test_a_graph_gives_its_nodes_as_items(solve, write, root):
    graph = root / "sample_data/les_miserables.csv"
    found = solve("-k 3 --alg greedy --objective", f"{write(CUT, 'cut.py')}:value", graph)
    assert found["selected"][0] == "Valjean"
    assert found["value"] == networkx.cut_size(
        networkx.les_miserables_graph(), found["selected"], weight="weight"
    )


def test_a_table_gives_its_rows_by_id(solve, write):
    function = write("def value(ids, table):\n    return table[ids].max(0, initial=0).sum()\n", "best.py")
    table = write("name,x,y\na,1.5,5\nb,4,2.5\nc,3,3\n", "rows.csv")
    found = solve("-k 2 --monotone --objective", f"{function}:value", table)
    assert (sorted(found["selected"]), found["value"]) == (["a", "b"], 9)


def test_the_chosen_rows_of_its_table_are_written(cli, write):
    function = write("def value(ids, table):\n    return table[ids].max(0, initial=0).sum()\n", "best.py")
    table = write("name,x,y\na,1.5,5\nb,4,2\nc,3,3\n", "rows.csv")
    found = cli("solve -k 2 --monotone --rows - --objective", f"{function}:value", table)
    assert found.stdout == "name,x,y\na,1.5,5\nb,4,2\n"


def test_in_python_the_graph_stands_in_place_of_the_items():
    def value(ids, graph):
        return len({other for each in ids for other in graph[each]})

    assert submax.maximize(submax.SetFunction(value, networkx.star_graph(4)), 1).selected == [0]


def synergy(ids):
    return 3 * ("a" in ids) + ("b" in ids) + 2 * ("c" in ids) + 10 * ({"a", "b"} <= set(ids))


@pytest.mark.parametrize("name", ["auto", "greedy", "exact"])
def test_no_old_gain_is_trusted_and_nothing_is_claimed(name):
    f = submax.SetFunction(synergy, list("abc"), monotone=True, submodular=False)
    result = submax.maximize(f, 2, name)
    assert (sorted(result.selected), result.value) == (["a", "b"], 14)
    assert result.upper_bound == (14 if name == "exact" else None)
    assert name == "exact" or result.guarantee is None


def test_a_function_that_is_made_again_on_a_worker_gets_its_graph(solve, write):
    code = write(
        "import threading\nLOCK = threading.Lock()\n" + CUT.replace("return", "with LOCK: return"), "a.py"
    )
    found = solve(f"--objective {code}:value --alg greedy -k 1 -j 2 --backend processes", write("a b\nb c\n"))
    assert (found["selected"], found["value"]) == (["b"], 2)


def test_a_function_that_makes_the_state_gets_its_graph():
    class Degrees:
        def __init__(self, graph):
            self.graph = graph
            self.total = 0

        def add(self, item):
            self.total += self.graph.degree(item)

        def value(self):
            return self.total

    function = submax.SetFunction(None, networkx.star_graph(4), state=lambda graph: Degrees(graph))
    assert submax.maximize(function, 1, "greedy", jobs=1).value == 4


def test_a_share_of_a_multiple_leaves_out_the_excluded_items():
    function = 2 * submax.SetFunction(lambda ids: float(sum(ids)), [1, 2, 100], monotone=True)
    assert sorted(submax.maximize(function, target="100%", exclude=[100]).selected) == [1, 2]
