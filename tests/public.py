"""Where the third-party files are."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[1]
FETCHED = ROOT / ".test-data"
ABSENT = "the public data is absent; run `make test-data`, or set RAILKERNEL_TEST_DATA"


def data_folder(root=ROOT):
    if named := os.environ.get("RAILKERNEL_TEST_DATA"):
        return Path(named)
    fetched = root / FETCHED.name
    return fetched if fetched.is_dir() else root.parent / "shared" / "data"


DATA = data_folder()
