"""What OSRD's categories of train say about passengers and freight."""

from collections.abc import Collection

from railkernel.formats.parsing.accounting import Account, unread
from railkernel.model.unread import UnreadField

_FREIGHT = {"FREIGHT_TRAIN", "FAST_FREIGHT_TRAIN"}
_PASSENGER = {
    *("HIGH_SPEED_TRAIN", "INTERCITY_TRAIN", "REGIONAL_TRAIN", "NIGHT_TRAIN", "COMMUTER_TRAIN"),
    *("TRAM_TRAIN", "TOURISTIC_TRAIN"),
}
_WORK = "WORK_TRAIN"
_UNCLEAR = unread(
    "it does not say what the train carries", "carries_passengers freight", times=False
)


def load_of(
    categories: Collection[str], field: str, account: Account
) -> tuple[dict[str, bool], list[UnreadField]]:
    """The attributes of a train that may be of any of these categories, and what stays unread.

    A works train counts as freight, which can only bar it from more track.
    """
    given = {it.upper() for it in categories}
    if others := sorted(given - _FREIGHT - _PASSENGER - {_WORK}):
        return {}, account.enter(f"{field} = {others[0]}", _UNCLEAR)
    if not given:
        return {}, []
    return {"carries_passengers": bool(given & _PASSENGER), "freight": bool(given - _PASSENGER)}, []
