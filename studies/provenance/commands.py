"""The command line that computes an analysis again."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from ingest import ReadOptions
from models import Regressor, Spec
from studies.analysis import Analysis
from studies.failures import StudyError
from studies.provenance.spec_arguments import spec_arguments
from studies.workspace.project import SUFFIX
from studies.workspace.sources import as_read_today, read_upload

PROJECT_NAME = f"project{SUFFIX}"
# Within double quotes, sh, cmd or PowerShell would still act on one of these.
_UNQUOTABLE = re.compile('["$`%!\\\\“”„]')


@dataclass(frozen=True)
class Command:
    """`line` reads the same in sh, cmd and PowerShell. `where` says what it needs at hand."""

    line: str
    where: str


class _NeedsProject(StudyError):
    """No flags can say this."""


def commands(analysis: Analysis) -> list[Command]:
    """One on the original files, where that gives the very same numbers, and one on the project."""
    line = f"hydrovol run {PROJECT_NAME} --out results --only {analysis.id}"
    on_project = Command(line, "With the project file, saved on the Report page:")
    try:
        return [_on_files(analysis), on_project]
    except _NeedsProject:
        return [on_project]


def _on_files(analysis: Analysis) -> Command:
    request = analysis.request
    if analysis.kind == "fit":
        fit, flags = analysis, []
    elif analysis.kind == "forecast" and not request.get("supplied"):
        fit, flags = analysis.parents[0], ["--steps", str(request["steps"])]
    else:
        raise _NeedsProject
    filenames, options, columns = _inputs(fit)
    if analysis.kind == "forecast":
        flags += ["--shocks", request.get("shocks", "law"), "--seed", str(request.get("seed", 0))]
        for one in request.get("thresholds", ()):
            side = "--below" if one.get("below") else "--above"
            level = f"{one['years']!r}y" if one.get("years") else repr(one["value"])
            flags += [side, f"{columns[one['series']]}={level}"]
        if amounts := request.get("rain"):
            flags += ["--rain", ",".join(map(repr, amounts))]
    model = spec_arguments(_renamed(Spec.from_dict(fit.request["spec"]), columns))
    paths = [f"./{name}" if name.startswith(("-", "~")) else name for name in filenames]
    arguments = ["hydrovol", analysis.kind, *paths, *_read_flags(options), *model, *flags]
    where = f"In a folder that holds {' and '.join(filenames)}"
    others = [f"“{name}” is the column “{own}”" for name, own in columns.items() if name != own]
    where += f", where {' and '.join(others)}:" if others else ":"
    return Command(" ".join(map(_quoted, arguments)), where)


def _inputs(fit: Analysis) -> tuple[list[str], Mapping[str, object], dict[str, str]]:
    """The files' names, the options that they share, and each series' column."""
    sources = [as_read_today(fit.store, one.source) for one in fit.series.values()]
    if any("recipe" in source for source in sources):
        raise _NeedsProject
    options, files = sources[0]["options"], {one["file"]: one["filename"] for one in sources}
    columns = {name: one["column"] for name, one in zip(fit.series, sources, strict=True)}
    if any(source["options"] != options for source in sources):
        raise _NeedsProject
    tables = [read_upload(fit.store, file, filename, options) for file, filename in files.items()]
    offered = [name for table in tables for name in table.names if name in columns.values()]
    # A pasted table has a name but no file, and the command renames columns that two files share.
    on_disk = all(PurePath(name).suffix and "/" not in name for name in files.values())
    distinct = len(set(files.values())) == len(files) and len(set(offered)) == len(offered)
    if not (on_disk and distinct and len(offered) == len(columns)):
        raise _NeedsProject
    return list(files.values()), options, columns


def _renamed(spec: Spec, columns: Mapping[str, str]) -> Spec:
    def regressors(given: Sequence[Regressor]) -> tuple[Regressor, ...]:
        if given and any(re.search(",(of|transform|lag)=", name) for name in columns.values()):
            raise _NeedsProject
        return tuple(replace(r, name=columns[r.name], of=r.of and columns[r.of]) for r in given)

    terms = (term.rpartition(".") for term in spec.omit)
    return replace(
        spec,
        series=tuple(columns[name] for name in spec.series),
        regressors=regressors(spec.regressors),
        variance_regressors=regressors(spec.variance_regressors),
        correlation_regressors=regressors(spec.correlation_regressors),
        omit=tuple(f"{columns.get(of, of)}{dot}{term}" for of, dot, term in terms),
    )


def _read_flags(options: Mapping[str, object]) -> list[str]:
    texts = {
        option: (";".join(value) or "none") if isinstance(value, list) else str(value)
        for option, value in options.items()
    }
    if ReadOptions.from_dict(texts) != ReadOptions.from_dict(options):
        raise _NeedsProject
    return [part for name, text in texts.items() for part in (f"--{name.replace('_', '-')}", text)]


def _quoted(argument: str) -> str:
    if _UNQUOTABLE.search(argument) or not argument.isprintable() or not argument:
        raise _NeedsProject
    # PowerShell splits a bare word such as -0.5x at its point.
    bare = re.fullmatch(r"--[a-z-]+|\w[\w./+-]*", argument, re.ASCII)
    return argument if bare else f'"{argument}"'
