"""Zip files, of which workbooks are one kind, opened within the limits."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from optimizer.core.errors import InputError
from optimizer.files.limits import MOST_MEMBERS, MOST_UNPACKED_BYTES, refuse_count, refuse_size

_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, NotImplementedError, OSError)


@contextmanager
def opened_zip(data: bytes) -> Iterator[zipfile.ZipFile]:
    """The archive. Damage met while it is open becomes an InputError."""
    refuse_count(data.count(b"PK\x01\x02"), MOST_MEMBERS, "files")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check(archive.infolist())
            yield archive
    except InputError:
        raise
    except (*_DAMAGE, ValueError, OverflowError):
        raise InputError("The file is damaged or incomplete. Save it again.") from None


def _check(members: list[zipfile.ZipInfo]) -> None:
    # zipfile never yields more than a member's stated size, so the stated sizes can be trusted.
    size = sum(member.file_size for member in members)
    refuse_size(size, MOST_UNPACKED_BYTES, "Unpacked, the file is")
    for member in members:
        if member.flag_bits & 1:
            raise InputError("The file is protected by a password. Save it without one.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("The zip uses an unusual compression. Pack it with Deflate.")
