"""What railtoolkit's two kinds of file share."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from railkernel.formats.parsing.accounting import USED, Fields, irrelevant

_VEHICLE = (
    "id vehicle_type power_type length mass load_limit mass_traction speed_limit a_braking "
    "rotation_mass base_resistance rolling_resistance air_resistance tractive_effort"
)
FIELDS = Fields(
    (USED, "trains.id trains.formation " + " ".join(f"vehicles.{it}" for it in _VEHICLE.split())),
    (USED, "paths.id paths.characteristic_sections.position paths.points_of_interest.position"),
    (USED, "paths.characteristic_sections.speed paths.characteristic_sections.resistance"),
    (USED, "paths.points_of_interest.label paths.points_of_interest.measure"),
    (irrelevant("it only names or describes"), "**.name **.UUID **.picture **.description"),
    (irrelevant("it names the format"), "schema schema_version"),
)


class Entry(BaseModel):
    """An object of railtoolkit's. `FIELDS` accounts for what it passes over."""

    model_config = ConfigDict(
        allow_inf_nan=False, defer_build=True, str_strip_whitespace=True, coerce_numbers_to_str=True
    )

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: value for key, value in given.items() if value is not None}
