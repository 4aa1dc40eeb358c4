"""R's .rds and .rda files: data frames, and xts or zoo series. No R code is run."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from volkit.data.reader.grid import Grid, check_extent, frame_grid
from volkit.data.reader.options import Question
from volkit.errors import InputError, check_choice


def r_grid(content: bytes, wanted: str | None) -> Grid:
    tables = _tables(content)
    if not tables:
        raise InputError("it is an R file with no data frame, xts or zoo series in it.")
    if wanted is None:
        wanted = max(tables, key=lambda name: len(tables[name]))
        if len(tables) > 1:
            raise Question(f"it holds several tables: {', '.join(tables)}.", sheet=wanted)
    check_choice("table", wanted, tables)
    check_extent(*tables[wanted].shape)
    return frame_grid(tables[wanted], f"R, table {wanted!r}")


def _tables(content: bytes) -> dict[str, pd.DataFrame]:
    import rdata

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # R classes that rdata leaves as they are
            extension = ".rda" if content.startswith(b"RD") else ".rds"
            parsed = rdata.parser.parse_data(content, extension=extension)
            series = partial(_series, zone=_zone(parsed.object))
            classes: dict[Any, Any] = {
                "Date": _days,
                "POSIXct": _times,
                "xts": series,
                "zoo": series,
            }
            top = rdata.conversion.convert(
                parsed, {**rdata.conversion.DEFAULT_CLASS_MAP, **classes}
            )
    except MemoryError:
        raise
    except Exception:  # the parser has no error of its own
        raise InputError("the R file is damaged, or holds objects that are not read.") from None
    found = {}
    waiting: list[tuple[Any, Any]] = list(top.items()) if isinstance(top, dict) else [("data", top)]
    for name, value in waiting:
        if isinstance(value, pd.DataFrame):
            found[str(name)] = value
        elif isinstance(value, dict):  # a named list
            waiting += value.items()
    return found


def _days(values: Any, _: Any) -> pd.DatetimeIndex:
    return pd.to_datetime(np.ma.filled(values.astype(float), np.nan), unit="D")


def _times(values: Any, attributes: Any) -> pd.DatetimeIndex:
    return _in_zone(values, str(attributes.get("tzone", [""])[0]))


def _in_zone(seconds: Any, zone: str) -> pd.DatetimeIndex:
    stamps = pd.to_datetime(np.ma.filled(seconds.astype(float), np.nan), unit="s", utc=True)
    if not zone and stamps.normalize().nunique() == stamps.nunique():
        return stamps.round("D")  # midnights in the author's zone, which the file does not name
    return stamps.tz_convert(zone or "UTC")


def _series(values: Any, attributes: Any, zone: str) -> pd.DataFrame:
    index = attributes["index"]
    dates = index if isinstance(index, pd.DatetimeIndex) else _in_zone(index, zone)
    names = attributes.get("dimnames", [None, None])[1]
    return pd.DataFrame(np.asarray(values), index=dates, columns=names)


def _zone(top: Any) -> str:
    """The one zone that the file names. xts keeps it where rdata's conversion drops it."""
    zones, waiting = set(), [top]
    for node in waiting:
        tag = node.tag and (node.tag.referenced_object or node.tag)
        if tag and getattr(tag.value, "value", None) in (b"tzone", b".indexTZ"):
            zones |= {each.value.decode() for each in (node.value[0].value or [])[:1]}
        children = node.value if isinstance(node.value, list | tuple) else ()
        waiting += [each for each in (*children, node.attributes) if hasattr(each, "tag")]
    return zones.pop() if len(zones) == 1 else ""
