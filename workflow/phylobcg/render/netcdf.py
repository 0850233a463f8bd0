"""Thinned draws in the layout that ArviZ reads. Written without xarray, which is slow to import."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import h5netcdf
import h5py
import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Booleans
from phylobcg.estimates.estimates import Pairs
from phylobcg.estimates.posterior import Posterior
from phylobcg.render.contents import Contents
from phylobcg.render.summary import file_attributes

_CHUNK_VALUES = 2**18
"""A chunk of so many single-precision draws is 1 MiB, the default size of HDF5's chunk cache."""


class _PatientFile(io.BufferedRandom):
    """Keeps the first write error for later: HDF5 cannot close a file after one, and may crash."""

    error: OSError | None = None

    def _attempt(self, name: str, *arguments: Any) -> Any:
        try:
            return None if self.error else getattr(super(), name)(*arguments)
        except OSError as error:
            self.error = error

    def write(self, data: Any) -> int:
        self._attempt("write", data)
        return len(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._attempt("seek", offset, whence) or 0

    def truncate(self, size: int | None = None) -> int:
        return self._attempt("truncate", size) or 0

    def flush(self) -> None:
        self._attempt("flush")


class Draws(NamedTuple):
    posteriors: list[Posterior]
    levels: tuple[str, ...]
    """A comparison has a level for each posterior, and a fit has none."""
    taxa: tuple[str, ...]
    pairs: Pairs
    attributes: dict[str, Any]
    unknown: list[Booleans]
    """For each posterior, the pairs that it does not estimate."""


def posterior_draws(contents: Contents) -> Draws:
    posteriors = [network.posterior for network in contents.networks if network.posterior]
    unknown = [~network.selection.estimated for network in contents.networks]
    attributes = file_attributes(contents)
    taxa, pairs = contents.first.taxa, contents.first.estimates.pairs
    return Draws(posteriors, contents.levels, taxa, pairs, attributes, unknown)


def write_posterior(content: Draws, path: Path) -> None:
    """Write the scalar traces in the group `posterior`, and the partial correlations in `pairs`.

    They are thinned differently, and a group has only one `draw` dimension. In a comparison, every
    variable also has the dimension `group`.
    """
    posteriors, levels, taxa, ends, attributes, unknown = content
    first = posteriors[0]
    leading = ("chain", "draw", "group") if levels else ("chain", "draw")

    def joined(arrays: list[NDArray]) -> NDArray:
        return np.stack(arrays, axis=2) if levels else arrays[0]

    with _PatientFile(io.FileIO(path, "w+")) as stream, h5netcdf.File(stream, "w") as file:
        # NetCDF has no Boolean attributes.
        attributes = {k: int(v) if isinstance(v, bool) else v for k, v in attributes.items()}
        file.attrs.update({"title": f"{attributes['generator']} posterior draws"} | attributes)

        scalars = _draws_group(file, "posterior", first.traces["edge_count"], levels)
        scalars.attrs.update(attributes, burn_in=first.burn_in, thinning=first.trace_step)
        absent = np.full(first.traces["edge_count"].shape, np.nan)
        for name in dict.fromkeys(name for group in posteriors for name in group.traces):
            traces = joined([group.traces.get(name, absent) for group in posteriors])
            scalars.create_variable(name, leading, data=traces)

        draws = joined([group.partial_correlation_draws for group in posteriors])
        pairs = _draws_group(file, "pairs", draws, levels)
        _add_dimension(pairs, "pair", np.arange(draws.shape[-1], dtype=np.int32))
        _add_dimension(pairs, "taxon", np.array(taxa, dtype=h5py.string_dtype()))
        pairs.create_variable("source", ("pair",), data=ends.source)
        pairs.create_variable("target", ("pair",), data=ends.target)
        compression = _compression(draws)
        if levels:
            draws[:, :, np.array(unknown)] = np.nan
        variable = pairs.create_variable(
            "partial_correlation", (*leading, "pair"), data=draws, **compression
        )
        variable.attrs["coordinates"] = "source target"
    if stream.error:
        raise stream.error


def _compression(draws: NDArray) -> dict[str, Any]:
    """Draws that are mostly exact zeros shrink many times over. Others would only take long."""
    if np.count_nonzero(draws) >= draws.size / 4:
        return {}
    _, kept, *groups, pairs = draws.shape
    rows, columns = min(kept, max(_CHUNK_VALUES // pairs, 1)), min(pairs, _CHUNK_VALUES)
    chunks = 1, rows, *(1 for _ in groups), columns
    return {"compression": "gzip", "compression_opts": 1, "chunks": chunks}


def _draws_group(
    file: h5netcdf.File, name: str, draws: NDArray, levels: Sequence[str]
) -> h5netcdf.Group:
    group = file.create_group(name)
    _add_dimension(group, "chain", np.arange(draws.shape[0]))
    _add_dimension(group, "draw", np.arange(draws.shape[1]))
    if levels:
        _add_dimension(group, "group", np.array(levels, dtype=h5py.string_dtype()))
    return group


def _add_dimension(group: h5netcdf.Group, name: str, labels: NDArray) -> None:
    group.dimensions[name] = len(labels)
    group.create_variable(name, (name,), dtype=labels.dtype, data=labels)
