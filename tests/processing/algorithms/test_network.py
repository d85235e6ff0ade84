"""`fetch` behaves the same through urllib and, relayed to the parent, through QGIS."""

from contextvars import copy_context
from functools import partial

import pytest
from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy

from rooflux import CancelledError, Feedback, InputError
from rooflux.processing.algorithms.adapter.network import fetch_with_qgis, proxy_variables
from rooflux.processing.engine import network
from rooflux.processing.engine.child import calls
from support.web import serving

ANSWERS = {
    "/year": (200, {}, b"\xff\x00 any bytes"),
    "/moved": (302, {"Location": "/year"}, b""),
    "/sea": (400, {}, b'{"message": "sea"}'),
    "/busy": (529, {"Retry-After": 7}, b""),
    "/cut": (200, {"Content-Length": 1000}, b"half"),
}


@pytest.fixture(scope="module")
def address():
    with serving(ANSWERS) as (address, _):
        yield address


@pytest.fixture(params=["urllib", "qgis"])
def fetch(request, qgis_app):
    context = copy_context()
    if request.param == "qgis":
        transport = partial(fetch_with_qgis, Feedback())
        context.run(calls._ask_parent.set, lambda _, ask: calls.fetch_for_child(transport, ask))
        context.run(network.transport.set, calls._fetch_through_parent)
    return partial(context.run, network.fetch)


def test_every_status_is_an_answer(fetch, address):
    assert fetch(f"{address}/moved", 20).body == b"\xff\x00 any bytes"
    sea, busy = fetch(f"{address}/sea", 20), fetch(f"{address}/busy", 20)
    assert (sea.status, sea.body) == (400, b'{"message": "sea"}')
    assert (busy.status, busy.headers["retry-after"]) == (529, "7")


def test_no_answer_or_half_of_one_is_an_error(fetch, address):
    with pytest.raises(network.NetworkTimeoutError, match=r"127\.0\.0\.1 did not answer"):
        fetch(f"{address}/silent", 0.2)
    with pytest.raises(network.NetworkError, match="cannot be reached"):
        fetch(f"{address}/cut", 20)


def test_only_the_web_is_fetched(fetch, tmp_path):
    with pytest.raises(InputError, match="not an http"):
        fetch(tmp_path.as_uri(), 1)


def test_cancel_ends_the_wait(address, qgis_app):
    with pytest.raises(CancelledError):
        fetch_with_qgis(Feedback(is_cancelled=lambda: True), f"{address}/silent", 20)


def test_the_proxy_of_qgis_is_used_for_requests_and_for_pip(address, qgis_app):
    manager = QgsNetworkAccessManager.instance()
    before = QNetworkProxy(manager.fallbackProxy())
    with serving({f"{address}/year": (200, {}, b"from the proxy")}) as (proxy, _):
        port = int(proxy.rpartition(":")[2])
        ours = QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, "127.0.0.1", port)
        manager.setFallbackProxyAndExcludes(ours, [], [])
        try:
            assert fetch_with_qgis(Feedback(), f"{address}/year", 20).body == b"from the proxy"
            assert proxy_variables()["https_proxy"] == proxy
        finally:
            manager.setFallbackProxyAndExcludes(before, [], [])
