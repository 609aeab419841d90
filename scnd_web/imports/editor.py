"""The mapping form: what was posted as feeds, with fresh guesses for what has been changed."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from django.http import QueryDict

from optimizer import files
from optimizer.core import InputError
from optimizer.files import mapping
from optimizer.files.mapping import Feed
from optimizer.tables import Schema

# A column's choice is "", CONSTANT, or HEADING and then the heading.
CONSTANT, HEADING = "set", "h:"
# The choice that creates names which have no role.
CREATE = "create"


@dataclass
class Editor:
    """Only the active feed has controls. The others travel in a hidden field."""

    book: mapping.Book
    schema: Schema
    document: Mapping[str, Any]
    feeds: list[Feed]
    active: int = 0
    # Whether the controls on screen no longer show the active feed.
    stale: bool = True

    @property
    def feed(self) -> Feed:
        return self.feeds[self.active]

    def read(self, posted: QueryDict) -> None:
        state = files.load_json(posted.get("mapping", "").encode())
        given = state.get("feeds") if isinstance(state, dict) else None
        if not isinstance(given, list) or not 1 <= len(given) <= mapping.MOST_FEEDS:
            raise InputError("This form is damaged. Reload the page.")
        self.feeds = [mapping.parse_feed(each, self.schema) for each in given]
        self.active = self._index(posted.get("active", ""))
        before, typed = self._pinned(self.feed), self._posted_feed(posted)
        self.feeds[self.active] = typed
        matrix = posted.get("layout") == "matrix"
        # A feed that cannot be guessed at has problems, which its preview will list.
        with suppress(InputError):
            self.feeds[self.active] = self._with_guesses(before, typed, matrix)
        self.stale = (
            self.feed != typed or _frame(before) != _frame(typed) or matrix != bool(before.across)
        )

    def act(self, action: str) -> None:
        verb, _, index = action.partition(":")
        if verb == "show":
            self.active = self._index(index)
        elif verb == "add" and len(self.feeds) < mapping.MOST_FEEDS:
            self.feeds.append(self._next_feed())
            self.active = len(self.feeds) - 1
        elif verb == "remove" and len(self.feeds) > 1:
            del self.feeds[self.active]
            self.active = 0
        self.stale |= verb in ("show", "add", "remove")

    def _index(self, text: str) -> int:
        return next((n for n in range(len(self.feeds)) if str(n) == text), 0)

    def _pinned(self, feed: Feed) -> Feed:
        """As the form shows a feed: with its sheet named, and a header that is found left open."""
        with suppress(InputError):
            if len(self.book.sheets) > 1:
                feed = replace(feed, sheet=mapping.shown(mapping.sheet_of(self.book, feed).name))
        return self._without_found_header(feed)

    def _posted_feed(self, posted: QueryDict) -> Feed:
        def text(name: str) -> str | None:
            return posted.get(name, "").strip() or None

        table, matrix = self.schema.by_name[self.feed.table], bool(self.feed.across)
        given: dict[str, Any] = {name: {} for name in ("map", "set", "scale", "create", "suffix")}
        given |= {name: text(name) for name in ("table", "sheet", "range", "decimal", "fractions")}
        given |= {name: name in posted for name in ("sum", "replace", "two_row_header")}
        if matrix:
            given |= {
                "across": text("across"),
                "value": text("value"),
                "skip": posted.getlist("skip"),
            }
        for name in mapping.columns_of(table):
            source = posted.get(f"from.{name}", "")
            spread = name in (given.get("across"), given.get("value"))
            if source == CONSTANT and not spread:
                given["set"][name] = text(f"set.{name}") or ""
            elif source.startswith(HEADING) and not spread:
                given["map"][name] = source.removeprefix(HEADING)
            elif not spread:
                continue
            for part in ("scale", "suffix") if name not in given["set"] else ():
                if said := text(f"{part}.{name}"):
                    given[part][name] = said
            if role := text(f"create.{name}"):
                given["create"][name] = "" if role == CREATE else role
        dated = mapping.period_column(table)
        if dated and dated.name in (*given["map"], given.get("across")) and text("periods"):
            given |= {"periods": text("periods"), "dates": text("dates")}
        if {"origin", "destination"} <= given["create"].keys():
            given["both_ends"] = text("both_ends")
        row = posted.get("header_row", "")
        given["header_row"] = int(row) if re.fullmatch("[0-9]{1,7}", row) else None
        return self._without_found_header(mapping.parse_feed(given, self.schema))

    def _without_found_header(self, feed: Feed) -> Feed:
        """A header that can be found is not pinned, since next month's title may be longer."""
        loose = replace(feed, header_row=None)
        with suppress(InputError):
            if mapping.grid_of(self.book, loose).header_row == feed.header_row:
                return loose
        return feed

    def _with_guesses(self, before: Feed, feed: Feed, matrix: bool) -> Feed:
        known = (self.schema, self.document)
        if feed.sheet != before.sheet:
            return mapping.guess_mapping(self.book, *known, sheet=feed.sheet, alone=True)[0]
        if matrix != bool(before.across):
            return mapping.guess_feed(self.book, feed, *known, matrix)
        if (feed.table, feed.two_row_header) != (before.table, before.two_row_header):
            return mapping.guess_feed(self.book, feed, *known)
        if feed.range != before.range:
            # A range that starts with words brings its own header.
            own = replace(feed, header_row=None)
            if not any(map(mapping.is_number, mapping.grid_of(self.book, own).header)):
                feed = own
        if (feed.range, feed.header_row) != (before.range, before.header_row):
            kept = mapping.fit(self.book, [feed], *known) and feed.header_row == before.header_row
            return feed if kept else mapping.guess_feed(self.book, feed, *known)
        for name in mapping.columns_of(self.schema.by_name[feed.table]):
            if feed.fills(name) and _source(feed, name) != _source(before, name):
                feed = mapping.guess_column(self.book, feed, name, *known)
        return feed

    def _next_feed(self) -> Feed:
        """Another sheet if there is one unread, and otherwise another table from this one."""
        read = {feed.sheet for feed in self.feeds}
        unread = [n for s in self.book.sheets if (n := mapping.shown(s.name)) not in read]
        fed = {feed.table for feed in self.feeds}
        free = [t.name for t in self.schema.tables if t.name not in fed]
        table = next(
            (t for t in ("facilities", "demand") if t in free), [*free, self.feed.table][0]
        )
        document = self.document
        with suppress(InputError):
            # The names that the other feeds bring help the guess.
            mapped = mapping.apply_mapping(self.book, self.feeds, self.schema, document)
            document = mapped.network.to_document()
        with suppress(InputError):
            known = (self.schema, document)
            if len(self.book.sheets) > 1 and unread:
                return mapping.guess_mapping(self.book, *known, sheet=unread[0], alone=True)[0]
            return mapping.guess_feed(self.book, replace(self.feed, table=table), *known)
        return Feed(table, self.feed.sheet)


def _frame(feed: Feed) -> tuple:
    """What decides which controls a feed has."""
    header = feed.header_row, feed.two_row_header
    return feed.table, feed.sheet, feed.range, header, feed.across, feed.value


def _source(feed: Feed, name: str) -> tuple:
    return feed.map.get(name), name in feed.set, name in (feed.across, feed.value)
