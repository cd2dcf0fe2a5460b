"""Where we keep what can be fetched or computed again."""

import os
from pathlib import Path

VARIABLE = "MOVE_EMU_CACHE"


def cache_folder() -> Path:
    """The folder that `MOVE_EMU_CACHE` names, or else ours among the user's. It may not exist."""
    if chosen := os.environ.get(VARIABLE):
        return Path(chosen)
    import platformdirs  # Most runs keep no cache, and need not wait for this.

    # These two options leave out the subfolders that Windows would otherwise get.
    return platformdirs.user_cache_path("move-emu", appauthor=False, opinion=False)
