"""Plans side by side."""

from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from scnd_web.common.access import requires
from scnd_web.decisions import explanations, view_context
from scnd_web.decisions.comparison import MOST_COMPARED, Comparison
from scnd_web.decisions.fronts import finished_front


@requires("read")
@require_safe
def compare(request: HttpRequest, pk: int) -> HttpResponse:
    front, keys = finished_front(request.user, pk), request.GET.getlist("plan")
    comparison = Comparison(
        request.user, front, keys or [str(each.id) for each in front.named[:MOST_COMPARED]]
    )
    columns, currency = comparison.columns, front.run.currency
    views = comparison.views(request.GET.dict())

    def url(name: str) -> str:
        query = urlencode({"plan": [each.entry.id for each in columns], "view": name}, doseq=True)
        return f"{request.path}?{query}"

    if name := request.GET.get("view"):
        return view_context.card_body(request, views, name, currency, url(name))
    first = columns[0].entry
    figures = [
        explanations.figures(front, each.entry, first if each.entry is not first else None)
        for each in columns
    ]
    measures = [front.measures_of(each.entry) for each in columns]
    context = {
        "front": front,
        "run": front.run,
        "columns": columns,
        "figures": list(zip(*figures, strict=True)),
        "measures": [
            (each, [values[each["name"]] for values in measures])
            for each in front.measure_documents
        ],
        "trade_offs": list(zip(columns[1:], comparison.trade_offs, strict=True)),
        "cards": [view_context.card(view, currency, url(view.name)) for view in views],
    }
    return render(request, "decisions/compare.html", context)
