from submax.algorithms.registry import ALGORITHMS
from submax.objectives.registry import OBJECTIVES


def test_lists_both_registries(cli):
    first_words = {line.split()[0].rstrip("*") for line in cli("list").stdout.splitlines() if line}
    assert first_words >= {*ALGORITHMS, *OBJECTIVES}
