"""The two states that a PlanPro file holds."""

from typing import Literal

State = Literal["start", "target"]
