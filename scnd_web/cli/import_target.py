"""A network's file or folder rewritten in place: whole, and without losing a person's own work."""

import io
import shutil
import tempfile
import zipfile
from itertools import count
from pathlib import Path

from optimizer import Network, files, model_files
from optimizer.files import folded


def rewrite(path: Path, before: Network, after: Network) -> list[Path]:
    """Returns copies of the files that held more than the network, such as formulas or notes."""
    if path.is_dir():
        return _rewrite_folder(path, before, after)
    format = path.suffix.lower().removeprefix(".")
    data, kept = model_files.network_bytes(after, format), []
    if format != "json":
        old, ours = path.read_bytes(), model_files.network_bytes(before, format)
        if not old.startswith(b"PK") or _members(old) != _members(ours):
            kept.append(Path(shutil.copy2(path, _spare_name(path))))
    files.save(path, data)
    return kept


def _members(archive: bytes) -> dict[str, bytes]:
    """Without a workbook's properties, which hold the time of writing."""
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        return {n: opened.read(n) for n in opened.namelist() if not n.startswith("docProps/")}


def _spare_name(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.{number}.bak") for number in count(1))
    return next(name for name in names if not name.exists())


def _rewrite_folder(folder: Path, before: Network, after: Network) -> list[Path]:
    """Only the tables that change. All are written aside first, and a failure undoes every move."""
    old, new = (_members(model_files.network_bytes(each, "zip")) for each in (before, after))
    present = [path for path in folder.iterdir() if path.suffix.lower() in (".csv", ".tsv", ".txt")]
    moves, kept, done = [], [], []
    with tempfile.TemporaryDirectory(dir=folder, prefix=".scnd-") as name:
        aside = Path(name)
        for name in (name for name in new if new[name] != old.get(name)):
            (aside / name).write_bytes(new[name])
            for path in present:
                if folded(path.name.partition(".")[0]) == folded(name.partition(".")[0]):
                    own = path.read_bytes() != old.get(name)
                    moves.append((path, _spare_name(path) if own else aside / f"old-{path.name}"))
                    kept += [moves[-1][1]] * own
            moves.append((aside / name, folder / name))
        try:
            for source, target in moves:
                source.replace(target)
                done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                target.replace(source)
            raise
    return kept
