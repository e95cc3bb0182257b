"""What the tests of the checks share."""

from gothrough import api
from gothrough.gothrough_addon.checks import fixes, survey


def kinds():
    return [problem.kind for problem in api.check()]


def only(kind, *objects, severity="WARNING"):
    """The one problem that the level has, which names these objects and no others."""
    (problem,) = api.check()
    assert (problem.kind, problem.severity) == (kind, severity), problem.message
    assert set(problem.objects) == set(objects), problem.message
    return problem.message


def offered():
    return [finding.fix and finding.fix.label for finding in survey.findings()]


def mend():
    """Take the first problem's fix, and give the kinds of problem that are left."""
    fixes.apply(survey.findings()[0].fix)
    return kinds()
