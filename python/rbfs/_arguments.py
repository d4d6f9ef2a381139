"""Checks the types and ranges of arguments that many calls share."""
import operator
import os
from collections.abc import Sized

MAX_THREADS = 1024

Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]


def integer(name: str, value: int, low: int, high: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if not low <= number <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {number}")
    return number


def boolean(name: str, value: object) -> bool:
    """Refuses strings, because a column's name, or "no", would otherwise count as true."""
    if isinstance(value, (str, bytes)):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def string(name: str, value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value
    raise TypeError(f"{name} must be a string, not {value!r}")


def thread_count(threads: int | None) -> int:
    """Returns the count for the library, to which 0 means all available threads."""
    return 0 if threads is None else integer("threads", threads, 1, MAX_THREADS)


def seed_value(seed: int) -> int:
    return integer("seed", seed, 0, 2**64 - 1)


def require_pairs(sources: Sized, targets: Sized) -> None:
    if len(sources) != len(targets):
        raise ValueError(f"there are {len(sources):,} sources, but {len(targets):,} targets")


def file_name(path: Path) -> bytes:
    """Encodes a path for the library. A path object always means a file, even if its name is "-" or
    starts with "gen:"."""
    name = os.fsencode(path)
    special = name == b"-" or name.startswith(b"gen:")
    return b"./" + name if special and isinstance(path, os.PathLike) else name
