"""How an input was understood."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Report:
    """`facts` become the `input` of a result. `notices` are guesses and changes that a user should see."""

    facts: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def note(self, message: str) -> None:
        name = self.facts.get("file")
        self.notices.append(f"{name}: {message}" if name else message)

    def copy(self) -> "Report":
        return Report(dict(self.facts), list(self.notices))
