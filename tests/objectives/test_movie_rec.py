import numpy as np
import pytest

import submax
from submax.data.ratings import as_ratings
from submax.objectives.ratings.imputation import completed_bands

RATINGS = [(1, 10, 5), (1, 20, 3), (2, 10, 4), (2, 30, 5), (3, 30, 2), (3, 20, 1)]
FLAGS = {10: {1, 5}, 20: {0}, 30: {5, 8}}
# α is half of 9. Movies 10 and 30 have ratings of 9 and 7, three genres, and two users who love one.
BEST = 9 + 7 + 3 * 4.5 + 2

FILES = {
    "csv": (
        "userId,movieId,rating,timestamp\n" + "".join(f"{u},{m},{r}.0,964982703\n" for u, m, r in RATINGS),
        'movieId,title,genres\n10,"Été, The (1995)",Action|Comedy\n20,B,(no genres listed)\n'
        "30,C,Comedy|Drama\n",
    ),
    "dat": (
        "".join(f"{u}::{m}::{r}::964982703\n" for u, m, r in RATINGS),
        "10::Été, The (1995)::Action|Comedy\n20::B::unknown\n30::C: D::Comedy|Drama\n".encode("latin-1"),
    ),
    "100k": (
        "".join(f"{u}\t{m}\t{r}\t881250949\n" for u, m, r in RATINGS),
        "".join(
            f"{movie}|Été, The (1995)|01-Jan-1995||link|"
            + "|".join(str(int(at in own)) for at in range(19))
            + "\n"
            for movie, own in FLAGS.items()
        ).encode("latin-1"),
    ),
    "matrix": (
        "user,10,20,30\n1,5,3,\n2,4,,5\n3,NA,1,2\n",
        "10;Été, The (1995);Action|Comedy\n20;B;\n30;C;Comedy|Drama\n",
    ),
}


@pytest.mark.parametrize("form", FILES)
def test_files_as_they_come(cli, solve, write, form):
    ratings, movies = write(FILES[form][0]), write(FILES[form][1], "movies")
    arguments = "--objective movie-rec --no-impute -k 2 --genres", movies, ratings
    found = solve(*arguments)
    assert (found["selected"], found["value"]) == ([10, 30], BEST)
    assert "Été, The (1995)" in cli("solve", *arguments).stdout


def test_imputation_recovers_a_matrix_of_low_rank():
    random = np.random.default_rng(0)
    truth = 3 + random.uniform(-1, 1, (80, 2)) @ random.uniform(-1, 1, (2, 60))
    seen = random.random(truth.shape) < 0.6
    filled = np.vstack(list(completed_bands(as_ratings(np.where(seen, truth, np.nan)).rows, 4))).T
    assert np.array_equal(filled[seen], truth[seen])
    assert np.abs(filled - truth)[~seen].mean() < 0.05
    objective = submax.MovieRec(np.where(seen, truth, 0), rank=4, beta=0)
    assert objective([7]) == pytest.approx(truth[:, 7].sum(), rel=0.01)


def test_greedy_value_on_movielens(solve, data):
    files = data / "movielens/movies.csv", data / "movielens/ratings.csv"
    found = solve("--objective movie-rec --no-impute --alg lazy-greedy -k 20 --genres", *files)
    assert found["value"] == pytest.approx(31679, rel=1e-6)
    assert (found["input"]["users"], found["input"]["ratings"]) == (610, 100836)
