"""Files that an earlier release stored, and that this one reads differently."""

import re
from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from ingest import ReadError, Table
from ingest.former_names import present_name
from studies.analysis import Analysis
from studies.failures import INPUT_ERRORS
from studies.workspace.catalogue import Catalogue, Upload
from studies.workspace.series import Series, SeriesSet
from studies.workspace.sources import load, read_upload
from studies.workspace.storage import Store

# Raise it with a change to the reader that gives some stored file other names or another step.
READER = 2
_MOST_CHANGES = 6


@dataclass
class Rereading:
    """`columns` has each listed column's present name, or None if it is no longer a series."""

    upload: Upload
    table: Table | None
    columns: dict[str, str | None] = field(default_factory=dict)
    changes: list[str] = field(default_factory=list)

    @property
    def notice(self) -> str:
        more = ["there is more"] * (len(self.changes) > _MOST_CHANGES)
        return (
            f"{self.upload.filename} is read differently from when it was stored: "
            f"{'; '.join(self.changes[:_MOST_CHANGES] + more)}. Results that use it are computed "
            "again, and may change. Check it on the Data page."
        )

    @property
    def shifted(self) -> bool:
        """Whether a column has the name that another had, so that none had its own."""
        return any(new != old and new in self.columns for old, new in self.columns.items())

    def new_names(self, listed: dict[str, Series]) -> dict[str, str]:
        """For series whose names are wrong. A neutral one stays, as does the user's if it can."""
        neutral = rf"column \d+|{re.escape(PurePath(self.upload.filename).stem)}"
        names: dict[str, str] = {}
        for old, new in self.columns.items():
            name = listed[old].name
            wrong = name == old and new not in self.columns and not re.fullmatch(neutral, old)
            if (
                new
                and new not in names.values()
                and (wrong or (self.shifted and name != old == new))
            ):
                names[name] = new
        return names

    def apply(self, catalogue: Catalogue) -> None:
        """Moves the listed series to their present columns, and offers those that are new."""
        if self.table is None:
            return
        listed = catalogue.columns_of(self.upload.id)
        taken = set(listed)
        for old, new in self.columns.items():
            if new and new not in taken:
                taken.add(new)
                source = self.upload.source(new)
                units = self.table.units.get(new, "") or listed[old].units
                catalogue.series[listed[old].name] = replace(
                    listed[old], source=source, units=units
                )
        # Where every name holds, a column that is not listed was deleted by the user.
        same = listed and all(old == new for old, new in self.columns.items())
        catalogue.set_upload(self.upload, self.table, self.table.names if same else ())


def reread(catalogue: Catalogue, upload: Upload, unread: Container[str] | None) -> Rereading:
    """`unread` has the ids of the uploads that gave no series, if their readings were recorded."""
    listed = catalogue.columns_of(upload.id)
    try:
        table = read_upload(catalogue.store, upload.file, upload.filename, upload.options)
    except ReadError:
        return Rereading(upload, None, changes=["its reading is in doubt"] * bool(listed))
    found = Rereading(upload, table, {old: present_name(table, old) for old in listed})
    if not listed and (unread is None or upload.id in unread):
        found.changes.append("it gives series, where none was listed")
    steps = {one.step for one in listed.values()} - {table.step}
    if steps:
        found.changes.append("it has dates" if "step" in steps else f"its step is the {table.step}")
    for old, new in found.columns.items():
        if new != old:
            found.changes.append(f"“{old}” is " + (f"now “{new}”" if new else "no longer a series"))
    if found.shifted:
        found.changes.insert(0, "its names stood over the wrong columns, and now have their own")
    if not found.changes and unread is None and table.outline.revised:
        found.changes.append("some of its values or dates are corrected")
    return found


def with_present_step(store: Store, series: Series) -> Series:
    with suppress(*INPUT_ERRORS):
        return replace(series, step=load(store, series.source, series.name).step)
    return series


def with_present_steps(analysis: Analysis) -> Analysis:
    store = analysis.store
    series = SeriesSet(store, (with_present_step(store, one) for one in analysis.series.values()))
    return replace(
        analysis, series=series, parents=tuple(map(with_present_steps, analysis.parents))
    )
