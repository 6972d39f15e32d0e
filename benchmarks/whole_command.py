"""The whole `solve` command against scripts that only load the file, or only import NumPy."""

import sys

from harness import compare, edge_file, solve

LOAD_ONLY = """
import sys, numpy as np, scipy.sparse as sparse
edges = np.loadtxt(sys.argv[1], dtype=np.int64)
n = edges.max() + 1
matrix = sparse.csr_array((np.ones(len(edges)), (edges[:, 0], edges[:, 1])), shape=(n, n))
matrix = matrix + matrix.T
"""

if __name__ == "__main__":
    large, small = edge_file(875_713, 5_105_039), edge_file(1000, 5000)
    runs = {"loadtxt and CSR, 5.1 million lines": [sys.executable, "-c", LOAD_ONLY, str(large)]}
    for objective in "maxcut", "max-cover":
        for algorithm in "lazy-greedy", "atg":
            runs[f"{objective} {algorithm}"] = solve(
                large, f"--objective {objective} --alg {algorithm} -k 1000"
            )
    compare(runs)
    compare(
        {
            "import numpy": [sys.executable, "-c", "import numpy"],
            "solve --json, 5,000 lines": solve(small, "--objective maxcut -k 100"),
        },
        repeats=21,
    )
