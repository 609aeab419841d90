"""Every kind of request that the site's own pages can send, found by following their links."""

from dataclasses import dataclass, replace
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urljoin, urlsplit

from django.db import transaction
from django.urls import resolve


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    fields: tuple[tuple[str, str], ...]

    @property
    def kind(self):
        """Requests of one kind differ only in the thing that they are about."""
        names = frozenset(_stem(name) for name, _ in self.fields)
        return self.method, resolve(self.path).view_name, names, dict(self.fields).get("action")

    def varied(self, values):
        """This request with one kind of field at a time set to each of the values."""
        for name in {_stem(name): name for name, _ in self.fields}.values():
            others = tuple(field for field in self.fields if field[0] != name)
            yield from (replace(self, fields=(*others, (name, value))) for value in values)

    def send(self, client):
        """Whatever the request changes is undone."""
        data = {}
        for name, value in self.fields:
            data.setdefault(name, []).append(value)
        with transaction.atomic():
            answer = getattr(client, self.method)(self.path, data)
            transaction.set_rollback(True)
        return answer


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


def crawl(client, *paths):
    waiting, seen = [Request("get", path, ()) for path in paths], set()
    while waiting:
        request = waiting.pop(0)
        if request.kind in seen:
            continue
        seen.add(request.kind)
        yield request
        if request.method == "get":
            answer, page = request.send(client), _Page(request.path)
            if "Location" in answer:
                page.add("get", answer["Location"])
            elif answer["Content-Type"].startswith("text/html"):
                page.feed(answer.text)
            waiting += page.requests
