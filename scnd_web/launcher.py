"""`python -P -m scnd_web.launcher MODULE ...` runs a module without the current folder's code.

Gunicorn and Celery both put the current folder first on the import path, where a stray
`optimizer.py` would be run in place of ours.
"""

import gc
import runpy
import sys
from pathlib import Path


class _NothingHere:
    def find_spec(self, *_: object) -> None:
        return None


if __name__ == "__main__":
    # In a checkout the current folder is on the path by right.
    if Path.cwd() not in (Path(entry).resolve() for entry in sys.path):
        sys.path_importer_cache[str(Path.cwd())] = _NothingHere()
    # Importing makes many objects and little garbage.
    gc.set_threshold(100_000)
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
