import zipfile
from pathlib import Path

import pytest

RELEASES = sorted(Path(__file__).parent.glob("format-*.zip"))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.stem)
def release(request, tmp_path_factory):
    """A folder of what `record.py` wrote with the code of one release."""
    folder = tmp_path_factory.mktemp(request.param.stem)
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall(folder)
    return folder
