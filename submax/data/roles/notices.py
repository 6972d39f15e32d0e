"""Notices that know which columns they are about, so that they can be withdrawn."""

from typing import NamedTuple

from submax.data.report import Report
from submax.errors import excerpt
from submax.moved import forwarding

__getattr__ = forwarding(__name__, {"Remark": f"{__name__}:ColumnNotice"})

MOST_LISTED = 12


class ColumnNotice(NamedTuple):
    """The columns' titles stand between `before` and `after`. `fact` is a key that lists them too."""

    before: str
    titles: dict[int, str | int]
    after: str
    fact: str = ""

    @property
    def text(self) -> str:
        titles = list(self.titles.values())
        more = f" and {len(titles) - MOST_LISTED} more" * (len(titles) > MOST_LISTED)
        return f"{self.before}{', '.join(map(excerpt, titles[:MOST_LISTED]))}{more}{self.after}"

    def add_to(self, report: Report) -> None:
        if self.titles:
            report.note(self.text)
            if self.fact:
                report.facts[self.fact] = list(map(str, self.titles.values()))

    def without(self, column: int, report: Report) -> "ColumnNotice":
        """What is left to say, which takes this notice's place in the report."""
        if column not in self.titles:
            return self
        report.notices[:] = [notice for notice in report.notices if not notice.endswith(self.text)]
        report.facts.pop(self.fact, None)
        rest = self._replace(titles={at: title for at, title in self.titles.items() if at != column})
        rest.add_to(report)
        return rest
