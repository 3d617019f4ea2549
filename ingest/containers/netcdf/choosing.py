"""Which variables, stations and members to read, as the options say or by asking."""

import xarray as xr

from ingest.containers.netcdf.contents import Stations
from ingest.containers.netcdf.values import attribute, holds_labels, labels
from ingest.options import ALL, Log, ReadOptions
from ingest.table import MAX_SERIES, Ambiguity, Choice, ReadError, distinct


def choose_variables(
    found: dict[str, xr.Variable], ask: bool, options: ReadOptions, log: Log
) -> list[str]:
    titles = [attribute(one, "long_name", "standard_name") for one in found.values()]
    offered = _offer(list(found), titles)
    if not options.variable and ask and len(found) > 1:
        raise Ambiguity(
            f"The file has {len(found):,} variables. Which should be read?", "variable", offered
        )
    chosen = [list(found)[n] for n in _places(list(found), options.variable, "variable")]
    log.decide("variable", ";".join(options.variable or [ALL]), "", offered)
    return chosen


def choose_stations(stations: Stations, ask: bool, options: ReadOptions, log: Log) -> list[int]:
    offered, count = _offer(stations.ids, stations.names), len(stations.ids)
    if not options.station and ask and count > 1:
        raise Ambiguity(
            f"The file has {count:,} stations. Which should be read?", "station", offered
        )
    chosen = _places(stations.ids, options.station, "station")
    one = f"station {stations.ids[chosen[0]]}" if len(chosen) == 1 else f"{len(chosen):,} stations"
    log.decide("station", ";".join(options.station or [ALL]), one, offered)
    return chosen


def choose_members(
    dataset: xr.Dataset, dimensions: list[str], options: ReadOptions, log: Log
) -> dict[str, dict[int, str]]:
    """For each further dimension, of members or levels, the chosen places and their labels.

    Where there are several such dimensions, an answer names its own: "level=850;member=2".
    """
    named, given = len(dimensions) > 1, options.member or ()
    chosen: dict[str, dict[int, str]] = {}
    every: list[Choice] = []
    for dimension in dimensions:
        own = dataset.variables.get(dimension)
        counted = [str(n + 1) for n in range(dataset.sizes[dimension])]
        ids = distinct(labels(own)) if own is not None and holds_labels(own, dimension) else counted
        prefix = f"{dimension}=" * named
        mine = tuple(one.removeprefix(f"{dimension}=") for one in given if one.startswith(prefix))
        texts = (one for one in dataset.variables.values() if one.dtype.kind in "SUO")
        titles = next((labels(one) for one in texts if holds_labels(one, dimension)), ids)
        offered = [Choice(prefix + one.value, prefix + one.label) for one in _offer(ids, titles)]
        if not mine:
            earlier = "".join(f"{one};" for one in given if "=" in one)
            raise Ambiguity(
                f"The dimension '{dimension}' has {len(ids):,} values. Which should be read?",
                "member",
                tuple(Choice(earlier + one.value, one.label) for one in offered),
            )
        chosen[dimension] = {n: ids[n] for n in _places(ids, mine, dimension)}
        every += offered
    if dimensions:
        said = (f"{d} {', '.join(list(one.values())[:5])}" for d, one in chosen.items())
        log.decide("member", ";".join(given), ", ".join(said), tuple(every))
    return chosen


def _offer(ids: list[str], titles: list[str]) -> tuple[Choice, ...]:
    each = (
        Choice(one, f"{title[:80]}, {one}" if title and title != one else one)
        for one, title in zip(ids[:MAX_SERIES], titles, strict=False)
    )
    return (*each, Choice(ALL, ALL)) if ALL not in ids else tuple(each)


def _places(ids: list[str], wanted: tuple[str, ...] | None, what: str) -> list[int]:
    if not wanted or (ALL in wanted and ALL not in ids):
        return list(range(len(ids)))
    places = {one: n for n, one in enumerate(ids)}
    for one in wanted:
        if one not in places:
            more = f" and {len(ids) - 40:,} more" if len(ids) > 40 else ""
            raise ReadError(
                f"There is no {what} '{one}'. Choose among {', '.join(ids[:40])}{more}."
            )
    return [places[one] for one in dict.fromkeys(wanted)]
