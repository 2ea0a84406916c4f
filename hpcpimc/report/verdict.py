"""Whether results can be trusted, in plain words."""

from dataclasses import dataclass

from hpcpimc.analysis.results import ScanSummary
from hpcpimc.report.labels import Summary, runs_of

UNVISITED = "No test can see a state that was never visited."
COARSEST = 2.5  # times the default time step


@dataclass(frozen=True)
class Verdict:
    grade: str  # good, caution or bad
    headline: str
    advice: list[str]
    limits: str  # what the tests cannot tell

    def __str__(self) -> str:
        return "\n".join([self.headline, *(f"- {each}" for each in self.advice), self.limits])


def judge(summary: Summary) -> Verdict:
    runs = [each.results for each in runs_of(summary)]
    limits = summary.extrapolations if isinstance(summary, ScanSummary) else []
    tables = [at.observables for run in runs for at in run.results if at.observables]
    tables += [each.observables for each in limits]
    names = dict.fromkeys(name for table in tables for name in table)
    flagged = [name for name in names if any(name in t and not t[name].reliable for t in tables)]
    advice: list[str] = list(summary.warnings)
    remedy = "set path.time_step: auto"
    if isinstance(summary, ScanSummary):
        remedy = "add path.slices to the scan"
    coarseness = max((run.diagnostics.coarseness for run in runs if run.diagnostics), default=0)
    if any(abs(each.bias["energy"].mean) > each.observables["energy"].error for each in limits):
        advice.append("Even the finest run has a bias. Quote the limits at zero time step.")
    elif coarseness > COARSEST and not limits:
        advice.append(
            f"The time step is {coarseness:.1f} times its default, so its bias may far exceed "
            f"the error bars. To measure it, {remedy}."
        )
    if summary.state != "finished":
        advice.append("The work is not finished. If it has stopped, the same command resumes it.")

    if not names:
        grade, headline = "bad", "There are no numbers yet."
    elif all("energy" in table and not table["energy"].reliable for table in tables):
        grade, headline = "bad", "These numbers cannot be trusted yet."
    elif flagged:
        grade = "caution"
        headline = (
            f"Not all of these numbers can be trusted: {len(flagged)} of the {len(names)} "
            "observables failed a test somewhere. Those error bars are marked."
        )
    elif advice:
        grade, headline = "caution", "Every error bar passed its tests, but read these first."
    else:
        grade = "good"
        headline = (
            "These numbers can be trusted for this time step: every error bar passed its tests."
        )
    bias = f"The error bars leave out the bias of the time step. To measure it, {remedy}."
    if limits:
        bias = "Only the limits at zero time step are free of its bias."
    return Verdict(grade, headline, advice, f"{bias} {UNVISITED}")
