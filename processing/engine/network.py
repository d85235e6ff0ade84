"""The one door to the network. Under QGIS, requests go through its stack, and so its proxies."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from .errors import InputError, RoofluxError
from .text import tr

#: Far above any answer that we ask for: a typical year is about 1 MB.
MAX_BODY_BYTES = 64 * 2**20


class NetworkError(RoofluxError):
    """No answer arrived. An answer with an error status is a `Response`, not this."""


class NetworkTimeoutError(NetworkError):
    """No answer arrived in time."""


@dataclass(frozen=True)
class Response:
    """An HTTP answer of any status. Header names are in lower case."""

    status: int
    body: bytes
    headers: dict[str, str] = field(default_factory=dict)


def _fetch_with_urllib(url: str, timeout_s: float) -> Response:
    from http.client import HTTPException
    from urllib.error import HTTPError, URLError
    from urllib.request import Request, urlopen

    request = Request(url, headers={"User-Agent": "Rooflux"})
    try:
        try:
            answer = urlopen(request, timeout=timeout_s)  # nosec B310 # fetch checked the scheme
        except HTTPError as error:
            answer = error
        with answer:
            headers = {name.lower(): value for name, value in answer.headers.items()}
            body = answer.read(MAX_BODY_BYTES + 1)
    except URLError as error:
        raise error.reason if isinstance(error.reason, OSError) else error from None
    except HTTPException as error:
        raise ConnectionError(repr(error)) from None
    promised = headers.get("content-length", "")
    if promised.isdigit() and len(body) < min(int(promised), MAX_BODY_BYTES):
        raise ConnectionError(tr("the answer was cut short"))
    return Response(answer.status, body, headers)


#: Makes a GET request; raises TimeoutError or another OSError when no answer arrives.
Transport = Callable[[str, float], Response]
transport: ContextVar[Transport] = ContextVar("transport", default=_fetch_with_urllib)


def fetch(url: str, timeout_s: float) -> Response:
    """GET an http or https address. Call it from the job's own thread.

    Raises
    ------
    NetworkTimeoutError, NetworkError
        When no answer arrives.
    """
    address = urlsplit(url)
    if address.scheme not in ("http", "https") or not address.hostname:
        raise InputError(tr("{url} is not an http or https address.").format(url=url))
    try:
        response = transport.get()(url, timeout_s)
    except TimeoutError:
        raise NetworkTimeoutError(
            tr("{host} did not answer within {seconds:g} s. Try again later.").format(
                host=address.hostname, seconds=timeout_s
            )
        ) from None
    except OSError as error:
        raise NetworkError(
            tr("{host} cannot be reached ({reason}). Check the connection and the proxy.").format(
                host=address.hostname, reason=error.strerror or error
            )
        ) from None
    if len(response.body) > MAX_BODY_BYTES:
        raise NetworkError(tr("The answer of {host} is too large.").format(host=address.hostname))
    return response
