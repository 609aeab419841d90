"""Bytes to text: the one place that knows about byte-order marks and code pages."""

import codecs
import re
from collections.abc import Mapping

from optimizer.core.errors import InputError, Problem, quoted
from optimizer.files.codepages import guess_code_page
from optimizer.files.options import ENCODINGS, Findings

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")
_ADVICE = "Choose the encoding (--encoding), or save the file as UTF-8."


def decode(files: Mapping[str, bytes], findings: Findings) -> dict[str, str]:
    """The text of files that were saved together, and so share any code page."""
    texts = {name: _unicode(name, data) for name, data in files.items()}
    legacy = {name: files[name] for name, text in texts.items() if text is None}
    codec = (findings.options.codec or _detect(legacy, findings)) if legacy else ""
    return {
        name: _tidy(name, _strictly(name, files[name], codec) if text is None else text)
        for name, text in texts.items()
    }


def _unicode(name: str, data: bytes) -> str | None:
    for mark, codec in _MARKS.items():
        if data.startswith(mark):
            return _strictly(name, data, codec)
    head = data[:4000]
    if b"\0" in head.rstrip(b"\0") or (len(head) == 2 and b"\0" in head):
        if head[1:4] == b"\0\0\0" or head[:3] == b"\0\0\0":
            return _strictly(name, data, "utf-32-le" if head[0] else "utf-32-be")
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) >= max(len(head) / 20, 4 * min(even, odd)):
            return _strictly(name, data, "utf-16-le" if odd > even else "utf-16-be")
    try:
        return data.decode()
    except UnicodeDecodeError:
        if _BINARY.search(head.decode("latin-1")):
            raise _not_text(name) from None
        return None


def _detect(legacy: Mapping[str, bytes], findings: Findings) -> str:
    for name, data in legacy.items():
        sample = data[:1_000_000].decode(errors="replace")
        faulty = sample.count("\ufffd")
        if len(sample) - len(sample.encode("ascii", "ignore")) - faulty >= max(faulty, 1):
            _strictly(name, data, "utf-8")  # Mostly UTF-8: name the line that is not.
    guess = guess_code_page(b"\n".join(legacy.values()))
    readings = {c: f"{quoted(word)} in {ENCODINGS[c]}" for c, word in guess.samples.items()}
    if guess.codec is None:
        choices = " or ".join(readings.values())
        message = f"The text is not UTF-8, and one word could be {choices}. {_ADVICE}"
        raise InputError([Problem(next(iter(legacy)) or None, None, None, message)])
    chosen = readings.pop(guess.codec)
    others = f" It could also be {' or '.join(readings.values())}." if readings else ""
    message = f"The text is not UTF-8. One word was read as {chosen}.{others}"
    findings.note(f"{message} If that is wrong, choose the encoding.", None)
    return guess.codec


def _strictly(name: str, data: bytes, codec: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(codec, "replace").count("\n") + 1
        encoding = ENCODINGS.get(codec, codec.upper())
        message = f"Line {line} is not valid text in {encoding}. Retype it, or save as UTF-8."
        raise InputError([Problem(name or None, None, None, message)]) from None


def _tidy(name: str, text: str) -> str:
    # Old tools end a file with Ctrl-Z or pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if len(_BINARY.findall(text, 0, 200)) > 2:
        raise _not_text(name)
    # Text copied from a chat or a wiki comes between fences.
    if text.startswith("```") and text.rstrip().endswith("\n```"):
        return text[text.index("\n") : text.rindex("```")]
    return text


def _not_text(name: str) -> InputError:
    message = "This is not JSON, CSV, a workbook or a zip of CSV files."
    return InputError([Problem(name or None, None, None, message)])
