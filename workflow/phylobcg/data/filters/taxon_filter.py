"""Which taxa go into a fit, and whether the samples and taxa are enough or too many."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.data.dataset import Provenance, Scale
from phylobcg.formats.names import listed, shown
from phylobcg.formats.tables.table import Table
from phylobcg.support.order import in_order
from phylobcg.support.wording import counted

_ONE_GROUP = "common in only one group"
_FEW_GROUPS = "common in too few groups"
_MOSTLY_MISSING = "mostly missing"


@dataclass(frozen=True)
class _Tally:
    """How each taxon occurs in some of the samples."""

    samples: int
    seen: list[int]
    constant: list[bool]
    missing: list[int]
    undetected: list[int]
    """Only a continuous table has either."""

    @classmethod
    def of(cls, table: Table, values: Floats, rows: Booleans) -> "_Tally":
        cells, size = rows[table.row_of], len(table.columns)
        missing = np.bincount(table.column_of[cells & np.isnan(values)], minlength=size)
        cells &= ~np.isnan(values)
        taxon_of = table.column_of[cells]
        seen, is_level = np.bincount(taxon_of, minlength=size), np.zeros(size, dtype=bool)
        for measure in values, table.amounts:
            lowest, highest = np.full(size, np.inf), np.full(size, -np.inf)
            np.minimum.at(lowest, taxon_of, measure[cells])
            np.maximum.at(highest, taxon_of, measure[cells])
            is_level |= lowest == highest
        constant = (seen == 0) | ((seen + missing == rows.sum()) & is_level)
        undetected = np.bincount(taxon_of[values[cells] == -np.inf], minlength=size)
        return cls(int(rows.sum()), *(x.tolist() for x in (seen, constant, missing, undetected)))

    def is_common(self, taxon: int, share: float) -> bool:
        # The margin keeps 7 of 100 at 0.07, although 0.07 * 100 rounds to more than 7.
        return self.seen[taxon] >= max(share * self.samples - 1e-9, 1)


@dataclass(frozen=True)
class TaxonFilter:
    min_prevalence: float
    max_taxa: int | None = None
    groups: Sequence[str] = ()
    """One for each sample, if a taxon must pass in `groups_needed` of the groups."""

    def keep(
        self,
        table: Table,
        values: Floats,
        scale: Scale,
        provenance: Provenance,
        without_tip: Mapping[str, str] | None = None,
    ) -> tuple[str, ...]:
        """`values` are the table's cells as the published model will see them."""
        whole = _Tally.of(table, values, np.ones(len(table.rows), dtype=bool))
        groups = self._tallies(table, values)
        faults: dict[str, tuple[str, str]] = {}
        for index, taxon in enumerate(table.columns):
            if without_tip and taxon in without_tip:
                faults[taxon] = "not in the tree", without_tip[taxon]
            elif fault := self._fault(index, scale, whole, groups):
                faults[taxon] = fault
                if fault[0] in (_ONE_GROUP, _FEW_GROUPS):
                    shares = {level: own.seen[index] / own.samples for level, own in groups.items()}
                    provenance.one_group_taxa[taxon] = shares
        if (most := self.max_taxa) is not None:
            ranked, quality = _ranked(table, whole, scale)
            reason = f"is not among the {most} most {quality} (--max-taxa)"
            surplus = [taxon for taxon in ranked if taxon not in faults][most:]
            faults |= dict.fromkeys(surplus, (f"beyond --max-taxa {most}", reason))
        _record(faults, len(table.columns), len(groups), provenance)
        return tuple(taxon for taxon in table.columns if taxon not in faults)

    def unseen(self, table: Table, values: Floats, scale: Scale) -> dict[str, list[str]]:
        """For each group, the taxa that do not pass in it."""
        return {
            level: [t for j, t in enumerate(table.columns) if self._fault(j, scale, own, {})]
            for level, own in self._tallies(table, values).items()
        }

    def _tallies(self, table: Table, values: Floats) -> dict[str, _Tally]:
        return {
            level: _Tally.of(table, values, np.array([own == level for own in self.groups]))
            for level in in_order(set(self.groups))
        }

    def _fault(
        self, taxon: int, scale: Scale, whole: _Tally, groups: Mapping[str, _Tally]
    ) -> tuple[str, str] | None:
        """The cause and the reason, if the taxon does not pass."""
        passed = sum(not self._fault(taxon, scale, own, {}) for own in groups.values())
        if passed >= groups_needed(len(groups)):
            return None
        if fault := (self._gaps if scale == "continuous" else self._rarity)(taxon, whole, groups):
            return fault
        if whole.constant[taxon]:
            return "constant", "is constant: the same in every sample"
        if level := next((name for name, own in groups.items() if own.constant[taxon]), None):
            return "constant in a group", f"is the same throughout {shown(level)}"
        return None

    def _gaps(
        self, column: int, whole: _Tally, groups: Mapping[str, _Tally]
    ) -> tuple[str, str] | None:
        """The cause and the reason, if too little of a continuous column is known."""
        for level, own in groups.items() or [("", whole)]:
            among = f"of {own.samples} samples" + (f" in {shown(level)}" if level else "")
            if own.missing[column] > own.samples / 2:
                return _MOSTLY_MISSING, f"is missing in {own.missing[column]} {among}"
            detected = own.samples - own.undetected[column]
            if detected < self.min_prevalence * own.samples - 1e-9:
                rare = f"below --min-prevalence {self.min_prevalence:g}"
                return rare, f"is detected in {detected} {among}, {rare}"
        return None

    def _rarity(
        self, taxon: int, whole: _Tally, groups: Mapping[str, _Tally]
    ) -> tuple[str, str] | None:
        """The cause and the reason, if the taxon is too rare."""
        common = [own.is_common(taxon, self.min_prevalence) for own in groups.values() or [whole]]
        if sum(common) >= (groups_needed(len(groups)) if groups else 1):
            return None
        if not whole.seen[taxon]:
            return "absent from every sample", "is zero in every sample"
        if any(common):
            counts = (f"{g.seen[taxon]} of {g.samples} in {shown(n)}" for n, g in groups.items())
            cause = _ONE_GROUP if len(groups) == 2 else _FEW_GROUPS
            return cause, f"is {cause}: {', '.join(counts)}"
        rare = f"below --min-prevalence {self.min_prevalence:g}"
        return rare, f"is in {whole.seen[taxon]} of {whole.samples} samples, {rare}"


def groups_needed(groups: int) -> int:
    """In how many a taxon must pass: half of them, and the two that any difference needs."""
    return max((groups + 1) // 2, 2)


def _ranked(table: Table, tally: _Tally, scale: Scale) -> tuple[list[str], str]:
    """The taxa from best to worst, and what makes the best."""
    if scale == "continuous":
        cells = table.dense(table.amounts, table.rows, table.columns)
        spread = np.ma.masked_invalid(cells).std(axis=0).filled(0)
        seen, sizes, quality = [0] * len(spread), spread, "variable"
    else:
        seen, sizes, quality = tally.seen, table.column_totals(), "prevalent"
    # Nine digits, so that sizes which are equal but for rounding are left to the name.
    keys = ((-n, -float(f"{size:.9g}")) for n, size in zip(seen, sizes, strict=True))
    return [taxon for _, taxon in sorted(zip(keys, table.columns, strict=True))], quality


def _record(
    faults: dict[str, tuple[str, str]], read: int, groups: int, provenance: Provenance
) -> None:
    causes = Counter(cause for cause, _ in faults.values())
    if faults:
        tally = ", ".join(f"{count:,} {cause}" for cause, count in causes.most_common())
        provenance.notes.append(f"Dropped {len(faults):,} of {read:,} taxa: {tally}.")
    if unknown := [taxon for taxon, (cause, _) in faults.items() if cause == _MOSTLY_MISSING]:
        provenance.notes.append(f"Missing in over half of the samples: {listed(unknown, 10)}.")
    if lopsided := [t for t, (cause, _) in faults.items() if cause in (_ONE_GROUP, _FEW_GROUPS)]:
        count = counted(len(lopsided), "taxon is", "taxa are")
        # Among many groups, chance alone lifts a rare taxon over the filter in one.
        few = f"fewer than {groups_needed(groups)}" if groups > 4 else "only one"
        finding = f"{count} common in {few} of the {groups} groups"
        if groups == 2:
            finding = f"A finding of its own: {count} {_ONE_GROUP}"
        provenance.notes.append(
            f"{finding}, so no edges can be compared for {listed(lopsided, 10)}."
        )
    provenance.dropped_taxa.update((taxon, faults[taxon][1]) for taxon in sorted(faults))
