"""The thresholds by which a table's features are told from its ids, labels and lists."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False, repr=False)
class RoleTuning:
    kind_cells: int = 40  # whose majority makes a column of text numbers, so that a few stray words do not
    list_cells: int = 12  # fewer for lists, each of which must be parsed
    long_list: int = 16  # from this length whole numbers are an embedding, and no range, box or colour
    fewest_counted: int = 5  # fewer rows count up by chance
    fewest_counted_unnamed: int = 20  # for a column that has no name and is not the first, so no other sign
    most_classes: int = 30  # a label has at most these values; the letters of an alphabet fit
    label_rows: int = 1000  # in which fractions and labels are sought: enough for every class to repeat


TUNING = RoleTuning()
