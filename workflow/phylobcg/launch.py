"""Run the packaged workflow in the current folder."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

_PACKAGE = Path(__file__).parent
# With any of these, the user or a profile decides how many cores there are.
_DECIDES_CORES = re.compile(r"--(cores|jobs|profile|executor)(=.*)?|-[a-zA-Z]*[cje](\d*|all)")
_WANTS_DETAIL = re.compile(r"--(dry-?run|verbose)|-[a-zA-Z]*n[a-zA-Z]*")


def project_folder() -> Path:
    """The folder of workflow/, config/ and envs/: inside an installed wheel, or the checkout."""
    bundled = _PACKAGE / "bundled"
    return bundled if bundled.is_dir() else _PACKAGE.parents[1]


def snakemake_command(arguments: list[str]) -> list[str]:
    """Snakemake with our Snakefile, and on all cores unless the arguments decide that."""
    command = [sys.executable, "-P", "-m", "snakemake"]
    if "SNAKEMAKE_PROFILE" not in os.environ and not any(map(_DECIDES_CORES.fullmatch, arguments)):
        command += ["--cores", "all"]
    # Every job lists its source files as inputs, which would bury the progress.
    if not any(map(_WANTS_DETAIL.fullmatch, arguments)):
        command += ["--quiet", "rules", "host"]
    command += ["--snakefile", str(project_folder() / "workflow" / "Snakefile")]
    return command + [_packaged(argument) for argument in arguments]


def _packaged(argument: str) -> str:
    """Our own config or profile of this name, unless the current folder has one."""
    if re.fullmatch(r"config/\w+\.yaml|workflow/profiles/\w+/?", argument):
        packaged = project_folder() / argument
        if packaged.exists() and not Path(argument).exists():
            return str(packaged)
    return argument


def run_workflow(arguments: list[str]) -> int:
    """Run Snakemake with these arguments, and return its exit status."""
    with subprocess.Popen(snakemake_command(arguments)) as snakemake:
        # Ctrl-C reaches Snakemake too, which needs time to stop its jobs and release its lock.
        interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
        terminate = signal.signal(signal.SIGTERM, lambda *_: snakemake.terminate())
        try:
            return snakemake.wait()
        finally:
            signal.signal(signal.SIGINT, interrupt)
            signal.signal(signal.SIGTERM, terminate)
