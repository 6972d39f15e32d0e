"""Which columns hold the user, the movie and the rating."""

from submax.data.roles.names import MOVIE_WORDS, RATING_WORDS, USER_WORDS, words
from submax.data.roles.view import TableView


def _named(view: TableView, columns: list[int], known: tuple[str, ...]) -> int | None:
    def heads(at: int, word: str) -> bool:
        found = [each for each in words(view.names[at]) if each != "id"]
        return found[:1] in ([word], [f"{word}id"], [f"{word}s"]) and not view.names[at][-1].isdigit()

    return next((at for word in known for at in columns if heads(at, word)), None)


def starts_with_users(view: TableView) -> bool:
    return _named(view, [0], USER_WORDS) is not None


def _roles(view: TableView, columns: list[int]) -> list[int | None]:
    # In `Book-Rating` and `user_rating` the last word tells.
    scores = [at for at in columns if words(view.names[at])[-1:] == ["rating"]]
    rating = _named(view, columns, RATING_WORDS[:1])
    rating = scores[0] if rating is None and len(scores) == 1 else _named(view, columns, RATING_WORDS)
    others = [at for at in columns if at != rating]
    return [_named(view, others, USER_WORDS), _named(view, others, (*MOVIE_WORDS, "isbn", "asin")), rating]


def named_rating_columns(view: TableView, columns: list[int]) -> tuple[int, int, int] | None:
    """The columns of user, movie and rating, if the names tell. Among three, two names may do."""
    user, movie, rating = _roles(view, columns)
    if user is not None and movie is not None and rating is not None:
        return user, movie, rating
    rest = [at for at in columns if at not in (user, movie, rating) and "time" not in view.names[at].lower()]
    if user is None or (movie is None and rating is None) or len(rest) != 1 or view.is_distinct(user):
        return None
    movie, rating = (rest[0] if at is None else at for at in (movie, rating))
    return user, movie, rating


def rating_columns(view: TableView, columns: list[int], forced: bool) -> tuple[int, int, int] | None:
    """The same for a file, which may have no names. None stands for a matrix, which `forced` rules out."""
    if found := named_rating_columns(view, columns):
        return found
    _, movie, rating = _roles(view, columns)
    has_names = any(view.names)
    if not forced and len(columns) > 4:
        return None
    if len(columns) < 3:
        if has_names and not forced and movie is None:
            return None
        raise view.error(
            "a rating needs a user, a movie and a number. Add them, or pass --input-format matrix."
        )
    if not forced:
        cells = [cell for at in columns for cell in view.sampled(at)]
        if "" in cells or (has_names and movie is None and rating is None):
            view.report.note(
                "the file is taken as a users × movies matrix. If not, pass --input-format ratings."
            )
            return None
        if all(len(cell) == 1 or cell[1] in ".," for cell in cells):
            view.report.note("each row is taken as user, movie, rating. If not, pass --input-format matrix.")
    return columns[0], columns[1], columns[2]
