"""The overrides that settle an ambiguous file, and their FILE::COLUMN::key=value spelling."""

from dataclasses import dataclass, fields

from volkit.errors import check_choice, unknown


@dataclass(frozen=True)
class Options:
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    select: str | None = None
    duplicates: str | None = None
    timezone: str | None = None
    units: str | None = None
    interval: str | None = None
    session: str | None = None
    overnight: str | None = None
    stamp: str | None = None

    def __post_init__(self) -> None:
        choices = {
            "date_order": ("dmy", "mdy", "ymd"),
            "decimal": ("point", "comma"),
            "duplicates": ("first", "last"),
            "overnight": ("true", "false"),
            "stamp": ("start", "end"),
        }
        for key, allowed in choices.items():
            if getattr(self, key) is not None:
                check_choice(key, getattr(self, key), allowed)

    @classmethod
    def of(cls, given: dict[str, str]) -> "Options":
        for key in given:
            if key not in KEYS:
                raise unknown("file option", key, KEYS)
        return cls(**given)

    def given(self) -> set[str]:
        return {key for key in KEYS if getattr(self, key) is not None}


KEYS = [field.name for field in fields(Options)]
INTRADAY_KEYS = {"interval", "session", "overnight", "stamp"}


def split_spec(spec: str) -> tuple[str, str | None, Options]:
    """The path, column and options of FILE[::COLUMN][::key=value]..."""
    path, *parts = spec.split("::")
    column, given = None, {}
    for position, part in enumerate(parts):
        key, equals, value = part.partition("=")
        key = key.replace("-", "_")
        if position == 0 and not (equals and key in KEYS):
            column = part or None
        else:
            given[key] = value
    return path, column, Options.of(given)
