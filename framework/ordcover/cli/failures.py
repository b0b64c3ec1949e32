"""Errors as the command line reports them: a message and an exit status."""

import os
import traceback

from ordcover.cli.terminal import say
from ordcover.errors import InfeasibleError, InvalidPlanError, NoPlanError
from ordcover.report.faults import author_traceback, cause_of

NO_PLAN = 1
BAD_INPUT = 2
INTERRUPTED = 130


def exit_status(error: Exception) -> int:
    """1 where a sound question has no good answer; 2 where the question or the plugin is bad."""
    unanswered = isinstance(error, InfeasibleError | NoPlanError | InvalidPlanError)
    return NO_PLAN if unanswered else BAD_INPUT


def complain(error: Exception, order: str | None = None) -> None:
    """Tell standard error. A plugin's author also sees where their own code raised."""
    if os.environ.get("ORDCOVER_TRACEBACK"):
        say("".join(traceback.format_exception(error)), err=True)
    elif trace := author_traceback(error):
        say(trace, err=True)
    cause = cause_of(error)
    place = f"{order}: " if order and not cause.startswith(order) else ""
    say(f"Error: {place}{cause}", err=True)
