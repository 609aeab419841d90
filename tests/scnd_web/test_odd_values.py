"""Whatever is typed into a field or an address, or sent by a script, the site does not fail.

A new route fails here until a page leads to it, or tests/support/samples.py has a request for it.
THOROUGH=1 gives each field every value, and reads the network's pages again after each change.
"""

import os
import re
from dataclasses import replace
from itertools import chain, cycle, islice

from tests.support.crawling import ODD_TEXTS, TOO_LARGE, crawl, routes, undone, without_repeats
from tests.support.samples import Samples

THOROUGH = bool(os.environ.get("THOROUGH"))
ODDER_TEXTS = ("0", "1e308", "1e-320", "inf", "9" * 5000, "x" * 300, " ", "a\nb", "[]", "😀")
ODD_VALUES = (None, -1, [], 2**63, "a\0b", {}, 1e308, "\ud800", True, "", [[]], 0, "x" * 300)
# They need a provider, so tests/browser/test_single_sign_on.py sends their odd values.
ELSEWHERE = {("any", "accounts:sso"), ("any", "accounts:sso-done")}
AFTERWARDS = ("networks:detail", "networks:check", "decisions:today", "runs:list")


def operations():
    """Each page, and each method of each REST route."""
    for name, _, view in routes():
        if name.startswith("api:"):
            methods = ("get", "post", "put", "patch", "delete")
            yield from ((method, name) for method in methods if hasattr(view.cls, method))
        else:
            yield "any", name


def requests_of(samples):
    """Every kind of request, each of which reaches something that exists."""
    written = [*samples.of_pages(), *samples.of_rest(), *samples.of_tables()]
    plain = [
        samples.request(method, name)
        for way, name in sorted({*operations()} - ELSEWHERE)
        for method in (("get", "post") if way == "any" else (way,))
    ]
    sent = list(crawl(samples.client, [*written, *plain]))
    faults = [
        f"{answer.status_code} for {request}: {answer.text[:500]}"
        for number, (request, answer) in enumerate(sent)
        if answer.status_code >= (400 if number < len(written) else 500)
    ]
    assert not faults, "\n\n".join(faults)
    accepted = [request for request, answer in sent if answer.status_code < 400]
    reached = {(method, each.route) for each in accepted for method in ("any", each.method)}
    assert {*operations()} - reached == ELSEWHERE, "Add a request to tests/support/samples.py."
    # An odd value gets further in a request that is otherwise right, so those come first.
    refused = [request for request, answer in sent if answer.status_code in (400, 409)]
    return list(without_repeats(accepted + refused))


def odd_requests(requests):
    """All of a form's fields get every text at once. Alone, each gets only the next, for speed."""
    texts = ODD_TEXTS + ODDER_TEXTS * THOROUGH
    alone = [_in_turns(each, len(each) if THOROUGH else 1) for each in (texts, ODD_VALUES)]
    for request in requests:
        yield from request.varied(*alone)
        if names := {*request.varying} - {"action"}:
            yield from (request.with_fields(sorted(names), text) for text in texts)


def _in_turns(values, count):
    endless = cycle(values)
    return lambda: islice(endless, count)


def with_huge_ids(request):
    for found in re.finditer(r"(?<=/)\d+(?=/)", request.path):
        path = request.path[: found.start()] + TOO_LARGE + request.path[found.end() :]
        yield replace(request, path=path)


def test_odd_fields_bodies_and_ids_never_fail_a_request(db):
    samples, faults = Samples(), {}
    client = samples.client
    client.raise_request_exception = False
    requests = requests_of(samples)
    for request in odd_requests(requests):
        with undone(client):
            answers = [request.send(client)]
            if THOROUGH and request.method != "get" and answers[0].status_code < 400:
                answers += [client.get(samples.address(name)) for name in AFTERWARDS]
        for answer in answers:
            if answer.status_code >= 500:
                fault = repr(answer.exc_info and answer.exc_info[1])[:200]
                faults.setdefault((request.route, fault), ascii(request)[:900])
    assert not faults, "\n\n".join(f"{fault}\n{sent}" for fault, sent in faults.items())
    for missing in chain.from_iterable(map(with_huge_ids, requests)):
        assert missing.send(client).status_code == 404, missing
