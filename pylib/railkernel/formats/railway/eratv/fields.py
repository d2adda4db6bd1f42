"""The characteristics of a vehicle type, by their codes in Decision 2011/665/EU, annex II."""

from railkernel.formats.parsing.accounting import USED, Fields, irrelevant, under
from railkernel.formats.railway.era.statements import for_a_person

CHARACTERISTICS = Fields(
    (USED, "1.1 1.2 1.4 1.5 4.1.1 4.1.2.1 4.1.3 4.2.1 4.3.1 4.4.1 4.5.1 4.5.1.1 4.6.2 4.6.5 4.7.1"),
    (USED, under("4.5.2 4.5.3", "1 2 3") + under("4.7.4.1 4.7.4.2 4.7.4.3 4.9.3", "1 2")),
    (USED, "4.8.1 4.8.2 4.8.4 4.12.3.1 4.14.1 " + under("4.10", "1 3 4 5 6 10 11 14")),
    (USED, under("4.13.1", "1 2 5 8 11") + under("4.13.2", "1 2 3 5 7 8")),
    (irrelevant("it identifies the record or the maker"), "0 1.3 1.6"),
    (irrelevant("it refers to a certificate"), "2.2 4.1.8 4.10.12"),
    (
        irrelevant("it sets no condition for a route"),
        "4.1.10 4.1.12 4.7.8 4.8.8 4.8.9 4.9.1 4.10.2 4.10.16 4.12.1 4.12.2 4.12.3.2 4.13.3 4.15",
    ),
    (for_a_person("authorisation"), "2 3 4.1.9"),
    (for_a_person("composition"), "4.1.2.2 4.1.4 4.1.5 4.1.6 4.1.7"),
    (for_a_person("connections"), "4.1.11 4.1.13"),
    (for_a_person("structures"), "4.5.2.4 4.5.2.5 4.5.3.4 4.5.5 4.5.6"),
    (for_a_person("loads-and-clearances"), "4.2.2 4.8.7"),
    (
        for_a_person("running-behaviour"),
        "4.5.4 4.6.1 4.6.3 4.6.4 4.8.3 4.8.5 4.8.6",
    ),
    (for_a_person("braking-and-gradients"), "4.7.2 4.7.3 4.7.5 4.7.6 4.7.7"),
    (for_a_person("pantographs"), under("4.10", "7 8 9 13 15")),
    (for_a_person("interference"), "4.14.2"),
    (for_a_person("hot-axle-boxes"), "4.9.2"),
    (for_a_person("transitions"), under("4.13.1", "3 4 6 7 9 10") + "4.13.2.4"),
    (for_a_person("radio-networks"), under("4.13.2", "6 9 10 11 12")),
    (for_a_person("climate"), "4.3.2 4.3.3 4.3.4"),
    (for_a_person("local-rules"), "4.11"),
)

WITHOUT_CODE = Fields(
    (
        irrelevant("it says how the type was registered"),
        "Registration_Method Registered_Vehicle_Type Exceptional_Mode Platform",
    )
)
"""By name, with underscores for spaces."""
