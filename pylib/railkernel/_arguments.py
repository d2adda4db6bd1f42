"""Checks on the arguments of public functions, so that a mistake is named where it is made."""


def require_type(name: str, value: object, *kinds: type | None, help: str | None = None) -> None:
    """Raise `TypeError` unless the argument is one of `kinds`, among which `None` may stand."""
    for kind in kinds:
        if value is None if kind is None else isinstance(value, kind):
            return
    wanted = " or ".join("None" if kind is None else kind.__name__ for kind in kinds)
    message = f"{name} must be {wanted}, not {type(value).__name__}"
    raise TypeError(f"{message}; {help}" if help else message)
