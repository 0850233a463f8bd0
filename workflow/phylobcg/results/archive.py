"""A result as the JSON header and the named arrays of an archive, in the current format."""

from dataclasses import asdict
from typing import Any, TypeVar

from phylobcg.data.dataset import Dataset
from phylobcg.estimates.estimates import Estimates, JointEstimates
from phylobcg.estimates.posterior import Posterior
from phylobcg.notes import Note, as_notes
from phylobcg.results.fit import Fit
from phylobcg.results.joint_fit import JointFit
from phylobcg.settings import Settings
from phylobcg.support.migration import Arrays, Header
from phylobcg.support.records import pack, unpack
from phylobcg.support.storage import members_of

AnyFit = TypeVar("AnyFit", bound=Fit)
AnyJointFit = TypeVar("AnyJointFit", bound=JointFit)

_JOINT_TUPLES = ("levels", "share_interval")
_JOINT_SCALARS = ("column", "differing_share", "detectable", "subject_inflation")


def pack_fit(fit: Fit, with_analyses: bool) -> tuple[Header, Arrays]:
    dataset, arrays = fit.dataset.to_parts()
    header = {
        "dataset": dataset,
        "settings": asdict(fit.settings),
        "estimates": pack(fit.estimates, arrays, "estimates"),
        "posterior": pack(fit.posterior, arrays, "posterior"),
        "sampling_seconds": fit.sampling_seconds,
        "details": fit.details,
        "notes": [note.to_json() for note in as_notes(fit.notes)],
        "analyses": fit.analyses.pack(arrays, "analyses") if with_analyses else {},
    }
    return header, arrays


def unpack_fit(kind: type[AnyFit], header: Header, arrays: Arrays) -> AnyFit:
    fit = kind(
        dataset=Dataset.from_parts(header["dataset"], arrays),
        settings=Settings(**header["settings"]),
        estimates=unpack(Estimates, header["estimates"], arrays),
        posterior=unpack(Posterior, header["posterior"], arrays),
        sampling_seconds=header["sampling_seconds"],
        details=header["details"],
        notes=[Note(**note) for note in header["notes"]],
    )
    if header["analyses"]:
        fit.analyses.restore(header["analyses"], arrays)
    return fit


def pack_joint_fit(joint: JointFit, with_analyses: bool) -> tuple[Header, Arrays]:
    """Each group's arrays are named after its index, as in "0/abundance"."""
    arrays: Arrays = {}
    names = (*_JOINT_TUPLES, *_JOINT_SCALARS, "one_group_taxa")
    header: Header = {name: getattr(joint, name) for name in names} | {
        "estimates": pack(joint.estimates, arrays, "estimates"),
        "analyses": joint.analyses.pack(arrays, "analyses") if with_analyses else {},
        "networks": [],
    }
    for group, fit in enumerate(joint.networks):
        group_header, group_arrays = pack_fit(fit, with_analyses)
        header["networks"].append(group_header)
        arrays |= {f"{group}/{name}": array for name, array in group_arrays.items()}
    return header, arrays


def unpack_joint_fit(
    kind: type[AnyJointFit], group_kind: type[Fit], header: Header, arrays: Arrays
) -> AnyJointFit:
    fields: dict[str, Any] = {name: header[name] for name in _JOINT_SCALARS}
    fields |= {name: tuple(header[name]) for name in _JOINT_TUPLES}
    joint = kind(
        networks=tuple(
            unpack_fit(group_kind, group_header, members_of(f"{group}/", arrays))
            for group, group_header in enumerate(header["networks"])
        ),
        estimates=unpack(JointEstimates, header["estimates"], arrays),
        one_group_taxa={name: tuple(shares) for name, shares in header["one_group_taxa"].items()},
        **fields,
    )
    if header["analyses"]:
        joint.analyses.restore(header["analyses"], arrays)
    return joint
