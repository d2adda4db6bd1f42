"""The generator's rule for a section. Written like a reference, so that it can be proved."""

from railkernel.reference.criteria.evaluation import Evidence
from railkernel.reference.logic import no


def is_automatic(verdict: Evidence, equipped: bool, kept_manual: bool) -> bool:
    """Whether the generator marks a section automatic."""
    return verdict.holds & equipped & no(kept_manual)
