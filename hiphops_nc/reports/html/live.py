"""The report as `watch --serve` shows it, with the last save's change or errors over it."""

from hiphops_nc.errors import HiphopsError, ModelError
from hiphops_nc.reports.templating import render

_POLICY = "default-src 'none';"


def live_page(report: str | None, change: str | None, error: HiphopsError | None) -> bytes:
    """The last good report, if there is one, with a script that fetches the next."""
    errors = error.errors if isinstance(error, ModelError) else [error] if error else []
    panel = render("changes/live.html", has_report=report is not None, change=change, errors=errors)
    start, end, rest = str(report or render("page.html")).rpartition("</body>")
    start = start.replace(_POLICY, f"{_POLICY} connect-src 'self';", 1)
    return "".join([start, panel, end, rest]).encode()
