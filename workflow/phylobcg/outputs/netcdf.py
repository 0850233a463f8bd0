"""Thinned draws in the layout that ArviZ reads. Written without xarray, which is slow to import."""

import io
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
from numpy.typing import NDArray

from phylobcg.model.posterior import Posterior

_CHUNK_VALUES = 2**18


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


def write_posterior(
    posterior: Posterior, taxa: tuple[str, ...], attributes: dict[str, Any], path: Path
) -> None:
    """The scalar traces in the group `posterior`, and the partial correlations in `pairs`.

    They are thinned differently, and a group has only one `draw` dimension.
    """
    with _PatientFile(io.FileIO(path, "w+")) as stream, h5netcdf.File(stream, "w") as file:
        # NetCDF has no Boolean attributes.
        attributes = {k: int(v) if isinstance(v, bool) else v for k, v in attributes.items()}
        file.attrs.update({"title": f"{attributes['generator']} posterior draws"} | attributes)

        scalars = _draws_group(file, "posterior", posterior.traces["edge_count"])
        scalars.attrs.update(attributes, burn_in=posterior.burn_in, thinning=posterior.trace_step)
        for name, trace in posterior.traces.items():
            scalars.create_variable(name, ("chain", "draw"), data=trace)

        draws = posterior.partial_correlation_draws
        pairs = _draws_group(file, "pairs", draws)
        _add_dimension(pairs, "pair", np.arange(draws.shape[2], dtype=np.int32))
        _add_dimension(pairs, "taxon", np.array(taxa, dtype=h5py.string_dtype()))
        for name, places in zip(("source", "target"), np.triu_indices(len(taxa), 1), strict=True):
            pairs.create_variable(name, ("pair",), data=places.astype(np.int32))
        variable = pairs.create_variable(
            "partial_correlation", ("chain", "draw", "pair"), data=draws, **_compression(draws)
        )
        variable.attrs["coordinates"] = "source target"
    if stream.error:
        raise stream.error


def _compression(draws: NDArray) -> dict[str, Any]:
    """Draws that are mostly exact zeros shrink many times over. Others would only take long."""
    if np.count_nonzero(draws) >= draws.size / 4:
        return {}
    _, kept, pairs = draws.shape
    chunks = 1, min(kept, max(_CHUNK_VALUES // pairs, 1)), min(pairs, _CHUNK_VALUES)
    return {"compression": "gzip", "compression_opts": 1, "chunks": chunks}


def _draws_group(file: h5netcdf.File, name: str, draws: NDArray) -> h5netcdf.Group:
    group = file.create_group(name)
    _add_dimension(group, "chain", np.arange(draws.shape[0]))
    _add_dimension(group, "draw", np.arange(draws.shape[1]))
    return group


def _add_dimension(group: h5netcdf.Group, name: str, labels: NDArray) -> None:
    group.dimensions[name] = len(labels)
    group.create_variable(name, (name,), dtype=labels.dtype, data=labels)
