"""The warnings of a command that simulates."""

import shlex
from dataclasses import replace

from models import Fit, Spec
from models.forecasting.cautions import Cautions
from studies.provenance.spec_arguments import spec_arguments


def messages_of(fitted: Fit, spec: Spec, cautions: Cautions, first: list[str]) -> list[str]:
    """`first`, the fit's own, then the simulation's. The last gives the offered fit's flags."""
    own = [one for one in cautions.warnings if one.code != "not_converged"]
    kept = [one for one in fitted.warnings if one.code != "nonstationary"]
    messages = [*first, *(one.message for one in (*kept, *own))]
    if cautions.remedy:
        flags = shlex.join(spec_arguments(replace(spec, **cautions.remedy)))
        messages[-1] += f" For the {cautions.offer}, use {flags}."
    return messages
