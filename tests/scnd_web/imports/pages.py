"""The import pages, used as a browser without scripts would use them."""

import html
import json
from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile


def text(response):
    return html.unescape(response.content.decode())


def sent(client, url, content, name="network.json", **fields):
    if not isinstance(content, bytes):
        content = (content if isinstance(content, str) else json.dumps(content)).encode()
    return client.post(url, {"file": SimpleUploadedFile(name, content), **fields})


class MappingPage(HTMLParser):
    """`fields` are what the form would send as it stands."""

    def __init__(self, client, redirect):
        super().__init__()
        assert redirect.status_code == 302, text(redirect)
        self.client, self.url = client, redirect.url
        self.show(client.get(self.url))

    def show(self, response):
        self.response, self.fields, self.select = response, {}, None
        self.text = text(response)
        self.feed(response.content.decode())
        return self

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, ticks = given.get("name"), given.get("type") in ("checkbox", "radio")
        if tag == "select":
            self.select = name
        elif (
            tag == "option"
            and self.select
            and ("selected" in given or self.select not in self.fields)
        ):
            self.fields[self.select] = given["value"]
        elif tag == "input" and name and (not ticks or "checked" in given):
            self.fields[name] = given.get("value", "on")

    def handle_endtag(self, tag):
        self.select = None if tag == "select" else self.select

    def send(self, changes=(), **more):
        """None unticks a box."""
        fields = self.fields | dict(changes) | more
        return self.show(
            self.client.post(self.url, {n: v for n, v in fields.items() if v is not None})
        )

    def save(self, changes=(), **more):
        return self.send(changes, action="import", **more).response

    @property
    def problems(self):
        return [str(problem) for problem in self.response.context.get("problems", ())]
