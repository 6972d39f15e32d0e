"""Names that stand for things in modules which load only when asked for."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import TypeVar

from submax.errors import unknown_name

T = TypeVar("T")


class Registry(Mapping[str, T]):
    """`places` maps each name to "module:attribute" within `package`."""

    def __init__(self, kind: str, package: str, places: dict[str, str]) -> None:
        self.kind = kind
        self.package = package
        self.places = places
        self._found: dict[str, T] = {}

    def __getitem__(self, name: str) -> T:
        if name not in self:
            raise unknown_name(self.kind, name, self.places)
        if name not in self._found:
            module, attribute = self.places[name].split(":")
            self._found[name] = getattr(import_module(f"{self.package}.{module}"), attribute)
        return self._found[name]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self.places

    def __iter__(self) -> Iterator[str]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)
