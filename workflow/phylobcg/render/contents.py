"""A fit or a comparison as its files see it: networks in a sequence, and what is made of them."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from phylobcg.network.comparison import Comparison
from phylobcg.network.result import Network
from phylobcg.render.catalogue import OUTPUTS, File, Of, files

_BY_NAME = {output.name: output for output in OUTPUTS}


class Contents:
    """Makes each file's content once, when it is first asked for."""

    def __init__(self, result: Network | Comparison) -> None:
        self.comparison = result if isinstance(result, Comparison) else None
        self.networks = result.networks if isinstance(result, Comparison) else (result,)
        self.levels = self.comparison.levels if self.comparison else ()
        self._made: dict[tuple[str, int], Any] = {}

    @property
    def first(self) -> Network:
        """For what all the networks share: taxa, tree, settings and chains."""
        return self.networks[0]

    @property
    def files(self) -> list[File]:
        """Those that this result writes."""
        possible = files(len(self.levels), chains=self.first.posterior is not None)
        return [file for file in possible if not file.output.optional or self.of(file) is not None]

    def __getitem__(self, name: str) -> Any:
        """By the name in the catalogue. Of a file that each network has, the first's."""
        return self.of(File(_BY_NAME[name]))

    def each(self, name: str) -> list[Any]:
        """Of a file that each network has."""
        return [self.of(File(_BY_NAME[name], group)) for group in range(len(self.networks))]

    def of(self, file: File) -> Any:
        output, group = file.output, file.group or 0
        if (output.name, group) not in self._made:
            make = getattr(import_module(output.module), output.maker.rpartition(".")[2])
            given = {Of.RESULT: self, Of.COMPARISON: self.comparison}
            self._made[output.name, group] = make(given.get(output.of, self.networks[group]))
        return self._made[output.name, group]


def by_group(levels: Sequence[str], sentences: Sequence[Sequence[str]]) -> list[str]:
    """What is said of all groups once, and the rest after the name of its group."""
    common = [each for each in sentences[0] if all(each in own for own in sentences)]
    return common + [
        f"In the group {level}: {sentence}"
        for level, own in zip(levels, sentences, strict=bool(levels))
        for sentence in own
        if sentence not in common
    ]
