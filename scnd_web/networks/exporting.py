"""Networks, tables and templates as downloads."""

import re

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

import optimizer
from optimizer import files, model_files
from optimizer.core import InputError
from optimizer.models import all_models
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_document, load_network

FORMATS = {"xlsx": "Excel workbook", "zip": "Zip of CSV files", "json": "JSON document"}


def network_download(network: Network, format: str) -> HttpResponse:
    if format not in FORMATS:
        raise Http404
    document = load_document(network)
    try:
        content = model_files.network_bytes(optimizer.parse(document), format)
    except InputError:
        # Edits can take a network past a limit on size, and its data must still come out.
        if format != "json":
            raise
        content = files.json_bytes(document)
    return download(content, network.name, format)


def table_download(network: Network, table: str) -> HttpResponse:
    return download(files.table_csv(load_network(network), table), table, "csv")


def template_download(model: str) -> HttpResponse:
    if model not in all_models():
        raise Http404
    return download(model_files.template(model), f"{model} template", "xlsx")


def download(content: bytes, name: str, format: str) -> HttpResponse:
    stem = re.sub(r'[\\/:*?"<>|]', "_", name)[:80].strip(". ") or "network"
    disposition = content_disposition_header(True, f"{stem}.{format}")
    return HttpResponse(
        content, files.CONTENT_TYPES[format], headers={"Content-Disposition": disposition}
    )
