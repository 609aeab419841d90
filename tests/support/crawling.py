"""Requests to the site, the odd ones made from them, and finding them by following pages' links."""

import json
from collections import defaultdict
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, replace
from html.parser import HTMLParser
from typing import Any
from unittest.mock import patch
from urllib.parse import parse_qsl, urljoin, urlsplit

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.http import QueryDict
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import URLResolver, get_resolver, resolve

TOO_LARGE = str(2**63)
ODD_TEXTS = ("", "-1", TOO_LARGE, "²", "nan", "a\0b")


def routes(patterns=None, path="/", namespace=""):
    """The name, pattern and view of every route."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            inner = namespace + (f"{each.namespace}:" if each.namespace else "")
            yield from routes(each.url_patterns, path + str(each.pattern), inner)
        else:
            yield f"{namespace}{each.name}", path + str(each.pattern), each.callback


@contextmanager
def undone(client):
    """Whatever the client's requests change is undone, even signing out."""
    cookies = deepcopy(client.cookies)
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
    client.cookies = cookies


@dataclass(frozen=True)
class Request:
    """It has the fields of a query or form, perhaps with a CSV file, or else a body of JSON."""

    method: str
    path: str
    fields: tuple[tuple[str, str], ...] = ()
    file: str | None = None
    body: Any = None
    # The fields that get odd values: its own, and any that the view looked for in vain.
    varying: tuple[str, ...] = ()

    @property
    def route(self):
        return resolve(self.path).view_name

    @property
    def kind(self):
        """Requests of one kind differ only in the thing that they are about."""
        names = frozenset(_stem(name) for name, _ in self.fields)
        return self.method, self.route, names, dict(self.fields).get("action")

    @property
    def form(self):
        """Small forms that share a route differ by their action. A large one has many buttons."""
        action = dict(self.fields).get("action") if len(self.fields) < 10 else None
        return self.method, self.route, action

    def with_fields(self, names, text):
        others = (field for field in self.fields if field[0] not in names)
        return replace(self, fields=(*others, *((name, text) for name in names)))

    def varied(self, texts, values):
        """One kind of field at a time is each of `texts()`, and one part of a body `values()`."""
        for name in self.varying:
            yield from (self.with_fields([name], text) for text in texts())
        if self.file is not None:
            kept = self.file.rpartition(",")[0]
            yield from (replace(self, file=f"{kept},{text}") for text in texts())
        if self.body is not None:
            yield from (replace(self, body=body) for body in _varied(self.body, values))

    def send(self, client):
        data = {}
        for name, value in self.fields:
            data.setdefault(name, []).append(value)
        if self.method == "get":
            return client.get(self.path, data)
        if self.file is not None:
            data["file"] = SimpleUploadedFile("sheet.csv", self.file.encode())
        if data or (self.body is None and not self.route.startswith("api:")):
            content = encode_multipart(BOUNDARY, data), MULTIPART_CONTENT
        else:
            content = json.dumps(self.body), "application/json"
        return client.generic(self.method.upper(), self.path, *content)


def _varied(part, values):
    yield from values()
    if isinstance(part, dict):
        for name, inner in part.items():
            yield from (part | {name: odd} for odd in _varied(inner, values))
    elif isinstance(part, list) and part:
        yield from ([odd, *part[1:]] for odd in _varied(part[0], values))


def _stem(name):
    return "".join(letter for letter in name if not letter.isdigit())


class _Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.path, self.requests, self.form, self.select = path, [], None, None

    def add(self, method, url, fields=()):
        address = urlsplit(urljoin(self.path, url))
        if not address.netloc and not address.path.startswith("/static/"):
            query = parse_qsl(address.query, keep_blank_values=True)
            self.requests.append(Request(method, address.path, (*query, *fields)))

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, value = given.get("name"), given.get("value") or ""
        if tag == "form":
            self.form, self.fields, self.buttons = given, {}, []
        elif url := given.get("href") or given.get("hx-get"):
            self.add("get", url)
        if self.form is None or name == "csrfmiddlewaretoken" or given.get("type") == "file":
            return
        if tag == "button" and (name or "formaction" in given):
            self.buttons.append((given.get("formaction"), {name: value} if name else {}))
        elif tag == "select":
            self.select = name
        elif tag == "option" and self.select and "selected" in given:
            self.fields[self.select] = value
        elif tag == "option" and self.select:
            self.fields.setdefault(self.select, value)
        elif name and ("checked" in given or name not in self.fields):
            self.fields[name] = value

    def handle_endtag(self, tag):
        if tag == "form":
            form, self.form = self.form, None
            if form.get("method") == "dialog":
                return
            method = "post" if "hx-post" in form else form.get("method", "get")
            action = form.get("hx-post") or form.get("hx-get") or form.get("action") or ""
            for own_action, pressed in self.buttons or [(None, {})]:
                self.add(method, own_action or action, (self.fields | pressed).items())


@contextmanager
def _fields_read():
    names = {}

    def noting(method):
        def noted(fields, name, *more, **options):
            names[name] = None
            return method(fields, name, *more, **options)

        return noted

    readers = ("__getitem__", "__contains__", "getlist")
    with patch.multiple(QueryDict, **{name: noting(getattr(QueryDict, name)) for name in readers}):
        yield names


def crawl(client, requests):
    """These requests, and one of every other kind that their pages lead to, with the answers."""
    waiting, seen = list(requests), {request.kind for request in requests}
    given = set(seen)
    while waiting:
        request = waiting.pop(0)
        with undone(client), _fields_read() as read:
            answer, page = request.send(client), _Page(request.path)
        names = {_stem(name): name for name in (*read, *dict(request.fields)) if name}
        yield replace(request, varying=() if request.body else (*names.values(),)), answer
        if "Location" in answer and request.method == "get":
            page.add("get", answer["Location"])
        elif answer.get("Content-Type", "").startswith("text/html") and request.file is None:
            # A form that is drawn again after each button would lead on for ever.
            page.feed(answer.text if request.method == "get" or request.kind in given else "")
        for found in page.requests:
            if found.kind not in seen:
                seen.add(found.kind)
                waiting.append(found)


def without_repeats(requests):
    """Each kind of field of a form is varied in only the first request that has it."""
    covered = defaultdict(set)
    for request in requests:
        done = covered[request.form]
        varying = tuple(name for name in request.varying if _stem(name) not in done)
        done.update(map(_stem, varying))
        yield replace(request, varying=varying)
