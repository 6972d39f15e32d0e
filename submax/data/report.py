"""How an input was understood."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from submax.errors import InputError


@dataclass
class Report:
    """`facts` become the `input` of a result. `notices` are guesses and changes that a user should see."""

    facts: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def note(self, message: str) -> None:
        self.notices.append(self._after_file_name(message))

    def add_notices(self, notices: Iterable[str]) -> None:
        """Those that it does not have yet."""
        self.notices += [each for each in dict.fromkeys(notices) if each not in self.notices]

    def error(self, message: str) -> InputError:
        return InputError(self._after_file_name(message))

    def _after_file_name(self, message: str) -> str:
        name = self.facts.get("file")
        return f"{name}: {message}" if name else message

    def revised(self, before: "Report", after: "Report") -> "Report":
        """A copy, in which what it has from `before` is as in `after`."""
        withdrawn = [each for each in before.notices if each not in after.notices and each in self.notices]
        notices = [each for each in self.notices if each not in withdrawn]
        if withdrawn:
            at = self.notices.index(withdrawn[0])
            notices[at:at] = [each for each in after.notices if each not in before.notices]
        facts = dict(self.facts)
        for name, fact in before.facts.items():
            if facts.get(name) == fact and name in after.facts:
                facts[name] = after.facts[name]
            elif facts.get(name) == fact:
                del facts[name]
        return Report(facts, notices)

    def copy(self) -> "Report":
        return Report(dict(self.facts), list(self.notices))


def total_weight(facts: Mapping[str, Any], item_count: int) -> float:
    """Of the served rows, by which a loss is divided to give its mean."""
    return float(facts.get("total_weight", facts.get("points", item_count)))


def mean_divisor(objective: str, facts: Mapping[str, Any], item_count: int) -> float | None:
    """None for a loss that is no sum, and so has no mean."""
    return None if objective == "k-center" else total_weight(facts, item_count) or None
