"""What readers share about interlockings: their usual times, and routes without a signal."""

from railkernel.dispatch.scenario import Scenario
from railkernel.formats.parsing.accounting import unread

SETTING_S: int = Scenario.model_fields["formation_s"].default
RELEASE_S: int = Scenario.model_fields["release_s"].default
OVERLAP_S: int = Scenario.model_fields["overlap_s"].default

SLOW_INTERLOCKING = unread("it is longer than the time that a scenario takes by default", "")
NO_ENTRY_SIGNAL = unread("no main signal in its direction stands there", "equipped", times=False)
