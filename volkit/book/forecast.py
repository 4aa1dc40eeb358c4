"""`volkit forecast`: print the outlook and write its files."""

from pathlib import Path

from volkit.book import folders
from volkit.data.user import read_market
from volkit.outlook.table import outlook, plot
from volkit.report.export import write_csv, write_latex


def write_forecast(
    files: dict[str, str], out: Path, start: str | None = None, end: str | None = None
) -> None:
    market = read_market(**files, start=start, end=end)
    table, notes = outlook(market.table)
    with folders.scratch_in(out) as scratch:
        write_csv(table, scratch / "forecast.csv")
        shown = table.drop(columns=["origin", "target"])
        write_latex(shown, scratch / "forecast.tex")
        plot(market.table, table, scratch / "forecast.png")
        folders.move_files(scratch, out, list(files.values()))
    print(*market.notes, f"\nForecasts from {market.table.index[-1]:%Y-%m-%d}:", sep="\n")
    print(shown.to_string(index=False, float_format="{:.3f}".format), "", *notes, sep="\n")
    print(f"Written: {out / 'forecast'}.csv, .tex and .png")
