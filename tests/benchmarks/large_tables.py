"""Large tables: how soon one past a limit is refused, and one within the limits is read."""

import sys

import openpyxl

from tests.benchmarks.processes import timed


def measure(folder):
    model = folder / "model.yaml"
    model.write_text("malfunctions: [e0]\nhazards: {H: e0}", "utf-8")

    def checked(table, status):
        flags = "--data", table, "--skip-unmatched"
        run = timed(sys.executable, "-m", "hiphops_nc", "check", model, *flags)
        if run.status != status:
            sys.exit(f"{table.name} gives status {run.status}")
        return run

    for rows, status, verb in (50_000, 0, "read"), (3_000_000, 2, "refused"):
        table = folder / "table.csv"
        table.write_text("event,rate\n" + "".join(f"e{n},1e-6\n" for n in range(rows)), "utf-8")
        yield f"{rows:,} rows of CSV, {verb}", checked(table, status)
    book = openpyxl.Workbook()
    for row in ["event", "rate"], ["e0", 1e-6]:
        book.active.append(row)
    book.active["A1048576"].number_format = "0.0"
    book.save(table := folder / "table.xlsx")
    yield "workbook formatted to its end", checked(table, 0)
