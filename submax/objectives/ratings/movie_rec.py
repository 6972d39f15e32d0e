"""Movie recommendation, as in the FAST paper."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from submax.data.ratings import Movies, as_ratings
from submax.data.rows import rows_from_pairs
from submax.errors import InputError, UsageError, excerpt
from submax.objectives.extras import SCORE_OPTIONS, take_extras
from submax.objectives.ratings.imputation import completed_bands
from submax.objectives.shapes import CoverageObjective
from submax.support.arrays import Floats, Items, SparseRows, as_items
from submax.support.memory import require_room
from submax.support.ticks import counted
from submax.support.validation import number_in, whole_number

LOVED_ABOVE = 4.5
NO_GENRES = ("(no genres listed)", "unknown", "")
DEFAULT_RANK = 10


class MovieRec(CoverageObjective):
    """The ratings of S, plus `alpha` for each genre in it, plus `beta` for each user who loves a member.

    Args:
        ratings: A users × movies matrix with NaN or 0 where there is none, a DataFrame with the columns
            user, movie and rating, or what `read_ratings` gives.
        genres: A dict from movies to their genres, or what `read_movies` gives.
        impute: Whether missing ratings are estimated. If not, they are 0.
        rank: Of that estimate; 10 by default.
        alpha: The weight of a genre. By default half the largest sum of a movie's ratings.
        beta: The weight of a user who rates a member above 4.5.
        given: Ids that you have already. They count in every value, but not towards k.
        scores: What each chosen item adds besides: an array in the items' order, or a dict or Series by id.
        score_weight: What the scores are multiplied by; 1 by default.
    """

    name = "movie-rec"
    summary = "ratings of S, plus genres covered, plus users who love a member"
    reads = "ratings"
    options = ("genres", "impute", "rank", "alpha", "beta", *SCORE_OPTIONS)

    def __init__(
        self,
        ratings: Any,
        genres: Movies | Mapping[Hashable, Collection[str]] | None = None,
        *,
        impute: bool = True,
        rank: int | None = None,
        alpha: float | None = None,
        beta: float = 1.0,
        given: Iterable[Hashable] | None = None,
        scores: Any = None,
        score_weight: float | None = None,
    ) -> None:
        ratings = as_ratings(ratings)
        if rank is not None and not impute:
            raise UsageError("--rank is for imputation. Leave out one of --rank and --no-impute.")
        rank = whole_number("--rank", DEFAULT_RANK if rank is None else rank, 1)
        beta = number_in("--beta", beta, 0, np.inf, "[)")
        alpha = None if alpha is None else number_in("--alpha", alpha, 0, np.inf, "[)")
        super().__init__(
            ratings.labels, ratings.report.copy(), impute=bool(impute), **({"rank": rank} if impute else {})
        )
        rows = ratings.rows
        sums, loved, lovers = imputed(rows, rank) if impute and len(rows.columns) else as_rated(rows)
        alpha = float(sums.max()) / 2 if alpha is None else alpha
        self.parameters.update(alpha=alpha, beta=beta)

        movies, kinds, count = self._genres(genres)
        tails, heads = np.concatenate([loved, movies]), np.concatenate([lovers, rows.width + kinds])
        sets = rows_from_pairs(tails, heads, None, (self.n, rows.width + count)).rows
        self.define(sets, np.repeat([beta, alpha], [rows.width, count]), sums)
        take_extras(self, given, scores, score_weight)

    def _genres(self, given: Movies | Mapping[Hashable, Collection[str]] | None) -> tuple[Items, Items, int]:
        """Pairs of a movie and a genre, and the number of genres."""
        if given is None:
            self.report.note("no --genres file is given, so genres add nothing to the value.")
            return as_items(), as_items(), 0
        if not isinstance(given, Movies | Mapping):
            raise InputError(
                "Expected a dict from movies to genres, or submax.read_movies(path), "
                f"not a {type(given).__name__}."
            )
        movies = given if isinstance(given, Movies) else Movies(given)
        self.report.notices += movies.notices
        by_text = {str(each): genres for each, genres in movies.genres.items()}
        titles = {str(each): title for each, title in movies.titles.items()}
        ids = [str(each) for each in self.labels.listed()]
        absent = [each for each in ids if each not in by_text]
        if len(absent) == self.n:
            raise InputError(
                f"The genres name none of the rated movies, such as {excerpt(ids[0])}. Pass the right file."
            )
        if absent:
            self.report.note(
                f"{len(absent):,} rated movies, such as {excerpt(absent[0])}, have no line of genres."
            )
        self.titles = [titles.get(each, "") for each in ids] if titles else None
        codes: dict[str, int] = {}
        pairs = [
            (at, codes.setdefault(genre, len(codes)))
            for at, each in enumerate(ids)
            for genre in _listed(by_text.get(each, ()))
            if genre.casefold() not in NO_GENRES
        ]
        self.report.facts["genres"] = len(codes)
        owners, kinds = as_items(pairs).reshape(-1, 2).T
        return owners, kinds, len(codes)


def _listed(genres: Collection[str]) -> list[str]:
    return [str(each).strip() for each in (genres.split("|") if isinstance(genres, str) else genres)]


def as_rated(rows: SparseRows) -> tuple[Floats, Items, Items]:
    """Each movie's sum of ratings, and the pairs of a movie and a user who loves it."""
    loved = rows.values() > LOVED_ABOVE
    return rows.row_sums(), rows.owners()[loved], rows.columns[loved]


def imputed(rows: SparseRows, rank: int) -> tuple[Floats, Items, Items]:
    sums = []
    movies = []
    users = []
    done = pairs = 0
    bands = completed_bands(rows, rank)
    with counted("listing favourites", rows.height) as advance:
        for band in bands:
            loved, lovers = np.nonzero(band > LOVED_ABOVE)
            sums.append(band.sum(1))
            movies.append(as_items(done + loved))
            users.append(as_items(lovers))
            done += len(band)
            pairs += len(loved)
            require_room(24 * pairs, "Listing the imputed favourites", "Pass --no-impute.")
            advance(len(band))
    return np.concatenate(sums), np.concatenate(movies), np.concatenate(users)
