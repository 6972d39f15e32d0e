"""Reading edge lists: text ids and weights against plain integers, and ten times the size against one.

`--large` adds 50 million edges, which takes a minute to write and about 3 GB.
"""

import sys

from harness import compare, edge_file, solve

FLAGS = "--objective maxcut --alg lazy-greedy --no-bound -k 1000"
NODES, EDGES = 875_713, 5_105_039

if __name__ == "__main__":
    compare(
        {
            "integer ids": solve(edge_file(NODES, EDGES), FLAGS),
            "text ids": solve(edge_file(NODES, EDGES, "user{}\tuser{}\n", "text"), FLAGS),
            "decimal weights": solve(edge_file(NODES, EDGES, "{}\t{}\t{:.6f}\n", "weighted"), FLAGS),
        },
        repeats=3,
    )
    sizes = {"5.1 million edges": 1, "0.51 million edges": 0.1} | (
        {"51 million edges": 10} if "--large" in sys.argv else {}
    )
    compare(
        {name: solve(edge_file(int(NODES * each), int(EDGES * each)), FLAGS) for name, each in sizes.items()},
        repeats=3,
    )
