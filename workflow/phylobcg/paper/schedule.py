"""Which fits a configuration asks for, and in which batches. It runs while the DAG is built."""

import re
import unicodedata
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from phylobcg.errors import InputError
from phylobcg.methods import DEFAULT_METHOD, METHODS
from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.pipeline.config import Config, checked_settings, merge
from phylobcg.settings import Settings

PUBLISHED_METHODS = tuple(name for name, method in METHODS.items() if method.published)
CALIBRATION_GROUP = "kinds"
READS_GROUP = "reads"
READS_STUDY = "calibration/reads"
GROUPS_STUDY = "calibration/groups"
# The paper varies the shape and the rate of a prior together.
_PRIORS = {
    "tree_scale_prior": ("tree_scale_shape", "tree_scale_rate"),
    "spike_prior": ("spike_shape", "spike_rate"),
}
_REPLICATE_FILE = re.compile(r"replicate(\d+)\.csv")


@dataclass(frozen=True)
class BatchFit:
    """One job: one variation of a method, on one batch of a group's replicates."""

    study: str
    variation: str
    group: str
    batch: str
    labels: dict[str, Any] = field(default_factory=dict)
    """These are the columns of its scores, beyond those of the replicates."""


def tree_group(tree: int) -> str:
    return f"tree{tree:02}"


class Schedule:
    """The trees, batches and fits of the three studies."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.ready: dict[int, Path] = {}
        """This holds the folder of each tree, if the scenarios are given and not drawn."""
        self.replicate_files: dict[int, dict[int, Path]] = {}
        self.batches: dict[str, dict[str, list[int]]] = {}
        """This holds the replicate numbers of each batch, by group."""
        self.settings: dict[tuple[str, str], Settings] = {}
        """The keys are a study and a variation."""
        self.fits: dict[str, list[BatchFit]] = {}
        """This holds the fits that each table of scores is made from."""
        self.trees: list[int] = []

        if config["simulation"]:
            self._plan_simulation(config["simulation"])
        if config["sensitivity"]:
            self._plan_sensitivity(config["sensitivity"])
        if calibration := config["calibration"]:
            self._plan_calibration(calibration)

    def _plan_simulation(self, simulation: Config) -> None:
        if simulation["scenarios"]:
            self.ready = dict(enumerate(_find_scenarios(Path(simulation["scenarios"])), 1))
            self.replicate_files = {
                tree: _find_replicates(path) for tree, path in self.ready.items()
            }
        self.trees = list(self.ready or range(1, simulation["trees"] + 1))
        drawn = range(1, simulation["replicates"] + 1)
        for tree in self.trees:
            self._split(tree_group(tree), sorted(self.replicate_files.get(tree, drawn)))
        groups = [tree_group(tree) for tree in self.trees]
        self._plan_methods("simulation", simulation["methods"], groups)
        published = [fit for fit in self.fits["simulation"] if fit.variation in PUBLISHED_METHODS]
        if published:
            self.fits["simulation/published"] = published

    def _plan_calibration(self, calibration: Config) -> None:
        for study, group, section in (
            ("calibration", CALIBRATION_GROUP, calibration),
            (READS_STUDY, READS_GROUP, calibration["reads"]),
        ):
            if section:
                self._split(group, list(range(1, section["replicates"] + 1)))
                self._plan_methods(study, calibration["methods"], [group])
        if groups := calibration["groups"]:
            if max(groups["removed"]) > groups["taxa"]:
                raise InputError(
                    f"config, calibration.groups.removed: {max(groups['removed'])} is too many of "
                    f"the edges of {groups['taxa']} taxa. Remove at most as many as there are taxa."
                )
            self._split(GROUPS_STUDY, list(range(1, groups["replicates"] + 1)))
            self.settings[GROUPS_STUDY, DEFAULT_METHOD] = self._method_settings(
                GROUPS_STUDY, DEFAULT_METHOD
            )

    def _plan_methods(self, study: str, methods: list[str], groups: list[str]) -> None:
        self.fits[study] = []
        for method in methods:
            self.settings[study, method] = self._method_settings(study, method)
            for group in groups:
                self._add_fits(study, (study, method), group, {"method": method})

    def _plan_sensitivity(self, sensitivity: Config) -> None:
        if sensitivity["tree"] not in self.trees:
            raise InputError(
                f"config, sensitivity.tree: there is no tree {sensitivity['tree']} among the "
                f"simulation's {len(self.trees)}. Choose another, or set `sensitivity: false`."
            )
        base = self._method_settings("sensitivity", "phylobcg")
        self.fits["sensitivity"] = []
        for name, values in sensitivity["values"].items():
            for value in values:
                varied = base.hyperparameters | dict.fromkeys(_PRIORS.get(name, [name]), value)
                settings = checked_settings(
                    f"sensitivity.values.{name}", asdict(replace(base, hyperparameters=varied))
                )
                key = self._shared_variation(settings, f"{name}_{value:.15g}")
                labels = {"hyperparameter": name, "value": value, "method": "phylobcg"}
                self._add_fits("sensitivity", key, tree_group(sensitivity["tree"]), labels)
        if not self.fits["sensitivity"]:
            raise InputError(
                "config, sensitivity.values: all are empty. Give some, or set `sensitivity: false`."
            )

    def _shared_variation(self, settings: Settings, name: str) -> tuple[str, str]:
        """Return the variation that already has these settings, or else plan a new one."""
        for key, planned in self.settings.items():
            if planned.method == settings.method and _with_defaults(planned) == _with_defaults(
                settings
            ):
                return key
        self.settings["sensitivity", name] = settings
        return "sensitivity", name

    def _method_settings(self, study: str, method: str) -> Settings:
        values = {"method": method, "seed": self.config["seed"], "chains": 1}
        if study == "simulation" and METHODS[method].signs:
            # Most edges of the paper's dense graphs are too faint to sign.
            values["select"] = "presence"
        # The sensitivity study varies the simulation's fit, so it starts from those settings.
        if study == "sensitivity":
            sections = [self.config["simulation"], self.config[study]]
        elif study in (READS_STUDY, GROUPS_STUDY):
            calibration = self.config["calibration"]
            sections = [calibration, calibration[study.partition("/")[2]]]
        else:
            sections = [self.config[study]]
        for section in (self.config, *sections):
            values = merge(values, section["method_settings"].get(method, {}))
        return checked_settings(f"the {study}'s method_settings.{method}", values)

    def _split(self, group: str, replicates: list[int]) -> None:
        size = self.config["batch_size"]
        batches = (replicates[start : start + size] for start in range(0, len(replicates), size))
        self.batches[group] = {f"{batch[0]}-{batch[-1]}": batch for batch in batches}

    def _add_fits(self, table: str, key: tuple[str, str], group: str, labels: Config) -> None:
        self.fits[table] += [BatchFit(*key, group, batch, labels) for batch in self.batches[group]]


def _with_defaults(settings: Settings) -> Settings:
    resolved = Hyperparameters().updated(settings.hyperparameters)
    return replace(settings, hyperparameters=asdict(resolved))


def _find_scenarios(folder: Path) -> list[Path]:
    """Return every folder in `folder`, with tree2 before tree10."""
    folders = {path.name: path for path in folder.expanduser().glob("[!.]*") if path.is_dir()}
    if not folders:
        raise InputError(
            f"config, simulation.scenarios: {folder} is missing or has no folders. Give it one "
            "for each scenario, with tree.nwk, graph.csv and replicate1.csv."
        )
    return [folders[name] for name in sorted(sorted(folders), key=_text_and_numbers)]


def _text_and_numbers(name: str) -> list[str | int]:
    """Return a key for natural order. natsort is missing where only Snakemake is installed."""
    parts = re.split(r"(\d+)", unicodedata.normalize("NFD", name))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _find_replicates(folder: Path) -> dict[int, Path]:
    for name in ("tree.nwk", "graph.csv"):
        if not (folder / name).is_file():
            raise InputError(f"{folder}: has no {name}. Add it, or move this scenario away.")
    files: dict[int, Path] = {}
    for path in sorted(folder.glob("replicate*")):
        match = _REPLICATE_FILE.fullmatch(path.name)
        if match is None or files.setdefault(int(match[1]), path) != path:
            raise InputError(
                f"{path}: has no number of its own. Name the replicates replicate1.csv, "
                "replicate2.csv and so on."
            )
    if not files:
        raise InputError(f"{folder}: has no replicate1.csv. Add it, or move this scenario away.")
    return files
