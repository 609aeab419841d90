"""`scnd import`."""

import shlex
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from optimizer import InputError, Network, files
from optimizer.core import quoted
from optimizer.files import mapping, writable_format
from scnd_web.cli.convert import Decimal, Encoding, read_with_notes
from scnd_web.cli.import_target import rewrite

app = typer.Typer()


def _text(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


@app.command("import")
def import_sheet(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A workbook or a CSV file.")],
    into: Annotated[Path, _text("NETWORK", "The network file, which is changed in place.")],
    table: Annotated[str | None, _text("T", "The table to fill.")] = None,
    sheet: Annotated[str | None, _text("S", "The sheet to read, if there are several.")] = None,
    area: Annotated[
        str | None, _text("B3:F40", "The cells to read. B3:F has no last row.", "--range")
    ] = None,
    header_row: Annotated[int | None, _text("N", "The header's row; 0 for none.")] = None,
    two_row_header: Annotated[
        bool, typer.Option("--two-row-header", help="Join the row above the header to it.")
    ] = False,
    headings: Annotated[
        list[str] | None,
        _text("COLUMN=HEADING", "Fill a column from a heading, or from @C for column C.", "--map"),
    ] = None,
    constants: Annotated[
        list[str] | None, _text("COLUMN=VALUE", "Give every row this value.", "--set")
    ] = None,
    scale: Annotated[
        list[str] | None, _text("COLUMN=FACTOR", "Multiply a column, as by 1000, 1/1000 or -1.")
    ] = None,
    across: Annotated[
        str | None, _text("KEY", "A matrix: each unmapped heading is a name for this key.")
    ] = None,
    value: Annotated[str | None, _text("COLUMN", "What the cells of a matrix fill.")] = None,
    skip: Annotated[list[str] | None, _text("HEADING", "Leave this heading out.")] = None,
    create: Annotated[
        list[str] | None, _text("COLUMN[=ROLE]", "Add this column's unknown names to the network.")
    ] = None,
    both_ends: Annotated[
        str | None, _text("ROLE", "For new names that are origins and destinations.")
    ] = None,
    suffix: Annotated[
        list[str] | None, _text("COLUMN=WORD", 'Tell names apart: "USA" becomes "USA plant".')
    ] = None,
    add_up: Annotated[bool, typer.Option("--sum", help="Add up lines with the same keys.")] = False,
    periods: Annotated[
        str | None, _text("LENGTH", f"Put dates into {', '.join(mapping.PERIOD_LENGTHS)}.")
    ] = None,
    dates: Annotated[
        str | None, _text("dmy|mdy", "Whether 01/02/2027 has its day or its month first.")
    ] = None,
    fractions: Annotated[
        str | None, _text("round|allow", "For demand that is not in whole units.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Remove the table's other rows.")
    ] = False,
    guess: Annotated[
        bool, typer.Option("--guess", help="Guess the whole mapping, as the site does.")
    ] = False,
    saved: Annotated[
        Path | None, _text("F", "Use the mapping in this JSON file.", "--mapping")
    ] = None,
    save_mapping: Annotated[Path | None, _text("F", "Write the mapping to this JSON file.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would change, and leave the network alone.")
    ] = False,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Add a sheet in anyone's layout to a network file. Rows with the same keys are updated."""
    said: dict[str, Any] = {
        "range": area,
        "header_row": header_row,
        "two_row_header": two_row_header,
        "map": {column: text for column, text in _pairs("map", headings).items() if text},
        "set": _pairs("set", constants),
        "scale": _pairs("scale", scale),
        "create": _pairs("create", create, bare=True),
        "suffix": _pairs("suffix", suffix),
        "both_ends": both_ends,
        "across": across,
        "value": value,
        "skip": skip,
        "sum": add_up,
        "periods": periods,
        "dates": dates,
        "fractions": fractions,
        "replace": replace,
    }
    said = {name: part for name, part in said.items() if part or type(part) is int}
    if (saved and (said or table or sheet or guess)) or (guess and said):
        raise InputError("--mapping and --guess say everything. Leave out the other options.")
    _check_targets(file, into, save_mapping)
    before = read_with_notes(into)
    schema, document = before.schema, before.to_document()
    book = mapping.open_book(file, schema, options=files.ReadOptions(encoding, decimal))
    if saved:
        feeds = mapping.parse_mapping(files.load_json(_read(saved)), schema)
        feeds = mapping.with_renamed_sheets(book, feeds)
    elif guess:
        if table:
            mapping.parse_feed({"table": table}, schema)
        feeds = mapping.guess_mapping(book, schema, document, table, sheet)
        _note(f"Guessed: {_as_options(feed)}" for feed in feeds)
    elif table:
        said["decimal"] = {".": "point", ",": "comma"}.get(book.options.mark or "")
        given = mapping.parse_feed({"table": table, "sheet": sheet} | said, schema)
        feeds = [mapping.complete_feed(book, given, schema, document)]
        _note(
            f"{quoted(heading)} fills {column}."
            for column, heading in feeds[0].map.items()
            if column not in given.map and column != heading
        )
    else:
        raise InputError("Say which table to fill (--table), or use --guess or --mapping.")
    mapped = mapping.apply_mapping(book, feeds, schema, document)
    _note(mapped.notes)
    changed = mapped.network.to_document() != document
    if changed and not dry_run:
        kept = rewrite(into, before, mapped.network)
        _note(
            f"The file had a layout or content of its own, and is kept as {each}." for each in kept
        )
    if save_mapping:
        files.save(save_mapping, files.json_bytes(mapping.mapping_document(feeds)) + b"\n")
    _report(document, mapped.network)
    print("Nothing was saved." if dry_run else f"Saved {into}." if changed else "Nothing changed.")


def _pairs(option: str, given: list[str] | None, bare: bool = False) -> dict[str, str]:
    pairs = {}
    for each in given or ():
        column, sign, text = (part.strip() for part in each.partition("="))
        if not (column and (sign or bare)):
            raise InputError(f"--{option} takes a column, = and its text, not {quoted(each)}.")
        if column in pairs:
            raise InputError(f"--{option} names {quoted(column)} twice.")
        pairs[column] = text
    return pairs


def _check_targets(file: Path, into: Path, mapping_file: Path | None) -> None:
    """Refuse now what could not be written later."""
    if file.resolve() == into.resolve():
        raise InputError("FILE and NETWORK are the same file. Import from a copy.")
    if into.is_file() and into.suffix.lower() not in (".json", ".xlsx", ".zip"):
        raise InputError(f"Cannot rewrite {quoted(into.name)}. Convert it to .json or .xlsx first.")
    if mapping_file is not None:
        writable_format(mapping_file, ["json"], ".json")
        if mapping_file.resolve() in (file.resolve(), into.resolve()):
            raise InputError("Save the mapping in a file of its own.")


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(files.MOST_FILE_BYTES + 1)


def _note(notes: Iterable[object]) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def _as_options(feed: mapping.Feed) -> str:
    words = []
    for name, part in mapping.mapping_document([feed])["feeds"][0].items():
        option = f"--{name.replace('_', '-')}"
        if isinstance(part, dict):
            part = [f"{column}={text}".removesuffix("=") for column, text in part.items()]
        for each in part if isinstance(part, list) else [part]:
            words += [option] if each is True else [option, str(each)]
    return shlex.join(words)


def _report(before: dict[str, Any], after: Network) -> None:
    for each in mapping.differences(before["tables"], after):
        counts = {"added": each.added, "changed": each.changed, "removed": each.removed}
        if said := [f"{count:,} {word}" for word, count in counts.items() if count]:
            print(f"{each.table.name}: {', '.join(said)}")
