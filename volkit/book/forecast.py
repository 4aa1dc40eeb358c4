"""`volkit forecast`: print the outlook and write its files."""

from pathlib import Path

from volkit._outputs import writing
from volkit.chapter.parameters import convert
from volkit.data import sample
from volkit.data.user import Market, read_market
from volkit.errors import InputError
from volkit.outlook import forecast
from volkit.report.export import write_csv, write_latex

FILES = ["forecast.csv", "forecast-history.csv", "forecast.tex", "forecast.png"]
NOTES = "forecast-notes.txt"
SAMPLE = (
    "No file was given, so this is the sample: the S&P 500 and the VIX for 2014-2018, with a "
    "range-based variance."
)


def write_forecast(
    files: dict[str, str],
    out: Path,
    start: str | None = None,
    end: str | None = None,
    notes: bool = False,
) -> None:
    """`notes` prints how the files were read, which is written to a file in any case."""
    start = start and convert("start", start, "2000-01-01")
    end = end and convert("end", end, "2000-01-01")
    if start and end and start > end:
        raise InputError(f"start ({start}) is after end ({end}).")
    with writing(out, "forecast", files.values(), names=[*FILES, NOTES]) as new:
        if files:
            market = read_market(**files, start=start, end=end)
        else:
            market = Market(sample().loc[start:end], [SAMPLE])
        outlook = forecast(market)
        write_csv(outlook.table, new / "forecast.csv")
        write_csv(outlook.history, new / "forecast-history.csv")
        write_latex(outlook.table.drop(columns=["origin", "target"]), new / "forecast.tex")
        outlook.plot().savefig(new / "forecast.png")
        (new / NOTES).write_text("".join(f"{note}\n" for note in market.notes), encoding="utf-8")
    print(outlook, end="\n\n")
    if notes or not files:
        print(*outlook.notes, sep="\n")
    print(f"Written to {out.resolve()}: {', '.join(FILES)},")
    print(f"and {NOTES}, which says how the data were read.")
