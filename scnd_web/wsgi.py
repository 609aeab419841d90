import os
import tempfile
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "scnd_web.settings")
_django = get_wsgi_application()


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    # A proxy may pass the public address's path on, or take it off.
    if f"{environ['PATH_INFO']}/".startswith(f"{settings.PUBLIC_PATH}/"):
        environ["PATH_INFO"] = environ["PATH_INFO"].removeprefix(settings.PUBLIC_PATH)
    if environ.get("CONTENT_LENGTH") or "HTTP_TRANSFER_ENCODING" not in environ:
        return _django(environ, start_response)
    # Django would take a body sent in chunks for an empty one, so measure it first.
    with tempfile.TemporaryFile() as body:
        while body.tell() <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            if not body.write(environ["wsgi.input"].read(2**20)):
                break
        measured = {"wsgi.input": body, "CONTENT_LENGTH": str(body.tell())}
        body.seek(0)
        return _django(environ | measured, start_response)
