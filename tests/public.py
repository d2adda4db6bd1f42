"""Where the third-party files are."""

import os
from pathlib import Path

DATA = Path(os.environ.get("RAILKERNEL_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
