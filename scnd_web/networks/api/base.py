"""What the routes of networks and of their tables share."""

import re
from collections.abc import Sequence
from typing import Any

from rest_framework import parsers, serializers
from rest_framework.generics import GenericAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from optimizer import files
from optimizer.core import InputError, Problem
from optimizer.files.mapping import differences
from scnd_web.networks.api.description import DescribedSchema
from scnd_web.networks.api.serializers import NetworkSerializer
from scnd_web.networks.importing import Proposal, refuse_oversized
from scnd_web.networks.lookups import visible
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_document


class CellsParser(parsers.BaseParser):
    """JSON through the reader of files, which leaves a NaN to be reported with its cell."""

    media_type = "application/json"

    def parse(self, stream: Any, *_: Any, **__: Any) -> Any:
        return files.load_json(stream.read(), cells=True)


class AnyAccept(DefaultContentNegotiation):
    """For downloads, whose type the address decides."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class OnlyVisible(GenericAPIView):
    """For a route with a `queryset`."""

    def get_queryset(self) -> Any:
        return visible(self.request.user, super().get_queryset())


class NetworkRoute(GenericAPIView):
    schema = DescribedSchema()
    parser_classes: Sequence[Any] = (CellsParser,)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        length = request.headers.get("Content-Length", "")
        refuse_oversized(int(length) if length.isdecimal() else 0)

    def flag(self, name: str) -> bool:
        try:
            return serializers.BooleanField().run_validation(self.request.GET.get(name, False))
        except serializers.ValidationError as error:
            raise serializers.ValidationError({name: error.detail}) from None

    @property
    def revision(self) -> int | None:
        """The revision that the client says it read."""
        tag = self.request.headers.get("If-Match", "*").strip()
        if found := re.fullmatch(r'(?:W/)?"?([0-9]{1,18})"?', tag):
            return int(found[1])
        if tag != "*":
            raise InputError([Problem(None, None, "If-Match", 'Give the ETag, such as "3".')])
        return None

    @property
    def upload(self) -> Any:
        """The file of a multipart request, or None for a JSON one."""
        if not self.request.content_type.startswith("multipart/"):
            return None
        if "file" not in self.request.FILES:
            raise InputError([Problem(None, None, "file", "Attach a file.")])
        return self.request.FILES["file"]


def valid(serializer: Any, given: Any) -> dict[str, Any]:
    checked = serializer(data=given)
    checked.is_valid(raise_exception=True)
    return checked.validated_data


def tagged(network: Network, body: Any, status: int = 200) -> Response:
    return Response(body, status, headers={"ETag": f'"{network.revision}"'})


def imported(network: Network, proposal: Proposal, status: int = 200) -> Response:
    notes = [note.to_document() for note in proposal.notes]
    return tagged(network, NetworkSerializer(network).data | {"notes": notes}, status)


def previewed(network: Network | None, proposal: Proposal) -> Response:
    source = proposal.source
    before = load_document(network)["tables"] if network else {}
    tables = [each.to_document() for each in differences(before, source)]
    notes = [note.to_document() for note in proposal.notes]
    return Response({"name": source.name, "model": source.model, "tables": tables, "notes": notes})
