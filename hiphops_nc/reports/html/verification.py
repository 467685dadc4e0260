"""A verification, as a part of the report's first page."""

from markupsafe import Markup

from hiphops_nc.reports.templating import render
from hiphops_nc.reports.wording import verification as wording
from hiphops_nc.studies.verify.results import Verification


def verification_html(verification: Verification) -> Markup:
    """The verdict, the false claims, and every check in a table that unfolds."""
    return render("report/verification.html", verification=verification, wording=wording)
