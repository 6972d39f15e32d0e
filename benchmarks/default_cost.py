"""What polish and proof add to the whole command."""

from harness import compare, edge_file, solve, table_file

if __name__ == "__main__":
    cases = [
        (edge_file(nodes, edges), f"--objective {objective} -k {k}")
        for nodes, edges, k in [(5000, 15_000, 100), (100_000, 500_000, 1000), (875_713, 5_105_039, 1000)]
        for objective in ("maxcut", "max-cover", "revmax", "influence")
    ]
    cases += [(table_file(rows, 64), "--objective facility-location -k 100") for rows in (2000, 10_000)]
    for path, flags in cases:
        print(path.name, flags)
        plain = solve(path, f"{flags} --alg lazy-greedy --no-bound")
        compare({"lazy-greedy --no-bound": plain, "auto": solve(path, flags)}, repeats=3)
