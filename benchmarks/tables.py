"""Facility location on tables whose similarities do not fit in memory. It takes about four minutes."""

from harness import compare, solve, table_file

FLAGS = "--objective facility-location --metric cosine -k 100"
GREEDY = f"{FLAGS} --alg lazy-greedy --no-bound"

if __name__ == "__main__":
    small, large, huge = (table_file(rows, 64) for rows in (10_000, 100_000, 1_000_000))
    compare(
        {
            "10,000 rows, greedy": solve(small, GREEDY),
            "100,000 rows, greedy": solve(large, GREEDY),
            "100,000 rows, auto": solve(large, FLAGS),
            "100,000 rows, auto, --neighbors 50": solve(large, f"{FLAGS} --neighbors 50"),
            "1,000,000 rows, auto, --sample 10000": solve(huge, f"{FLAGS} --sample 10000"),
            "the same, euclidean": solve(huge, "--objective facility-location -k 100 --sample 10000"),
        },
        repeats=1,
    )
