"""Records: the JSON files of a data folder, each with its format's version and a checksum."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from studies.failures import StudyError

FORMAT = 2


class Damaged(StudyError):
    """A stored file that is not as it was written."""


def digest(value: Any) -> str:
    """A short name for anything that JSON can hold; equal values get equal names."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


def encode(record: dict[str, Any]) -> bytes:
    # As it will be read back, when every key is text.
    record = json.loads(json.dumps(record, allow_nan=False))
    return json.dumps({"version": FORMAT, "checksum": digest(record), **record}, indent=1).encode()


def decode(name: str, content: bytes) -> dict[str, Any]:
    with damaged_if_malformed(name):
        record = json.loads(content)
        version, checksum = record.pop("version"), record.pop("checksum", None)
        if version > FORMAT:
            raise StudyError(f"{name} was saved by a newer hydrovol. Upgrade to open it.")
        if (version, checksum) != (1, None) and checksum != digest(record):
            raise ValueError(checksum)
    return record


@contextmanager
def damaged_if_malformed(name: str) -> Iterator[None]:
    """Version 1 had no checksum, so its damage may show only when a record is put to use."""
    try:
        yield
    except StudyError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise Damaged(
            f"{name} in the data folder is damaged. Reload the page to recover what can be."
        ) from error
