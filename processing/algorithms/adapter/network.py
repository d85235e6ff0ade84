"""Web requests through QGIS's network stack, so that its proxy settings apply."""

from __future__ import annotations

import time
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkReply, QNetworkRequest

from ...engine.feedback import Feedback
from ...engine.network import MAX_BODY_BYTES, Response

_CANCEL_CHECK_MS = 100


def fetch_with_qgis(feedback: Feedback, url: str, timeout_s: float) -> Response:
    """A `Transport`. QgsBlockingNetworkRequest would not do: it has no time-out of its own."""
    request = QNetworkRequest(QUrl.fromEncoded(url.encode()))
    attribute = QNetworkRequest.Attribute
    request.setAttribute(
        attribute.RedirectPolicyAttribute, QNetworkRequest.RedirectPolicy.NoLessSafeRedirectPolicy
    )
    request.setAttribute(
        attribute.CacheLoadControlAttribute, QNetworkRequest.CacheLoadControl.AlwaysNetwork
    )
    request.setAttribute(attribute.CacheSaveControlAttribute, False)
    reply = QgsNetworkAccessManager.instance().get(request)
    try:
        _wait_for(reply, timeout_s, feedback)
        status = reply.attribute(attribute.HttpStatusCodeAttribute)
        if reply.error() == QNetworkReply.NetworkError.OperationCanceledError:
            raise TimeoutError  # QGIS's own time-out
        is_cut_short = reply.error() == QNetworkReply.NetworkError.RemoteHostClosedError
        if not status or is_cut_short:
            raise ConnectionError(reply.errorString())
        headers = {
            bytes(name).decode("latin-1").lower(): bytes(value).decode("latin-1")
            for name, value in reply.rawHeaderPairs()
        }
        return Response(int(status), bytes(reply.readAll()), headers)
    finally:
        reply.abort()
        reply.deleteLater()


def _wait_for(reply: QNetworkReply, timeout_s: float, feedback: Feedback) -> None:
    deadline = time.monotonic() + timeout_s
    loop, timer = QEventLoop(), QTimer()
    reply.finished.connect(loop.quit)
    timer.timeout.connect(loop.quit)
    timer.start(_CANCEL_CHECK_MS)
    while not reply.isFinished() and reply.bytesAvailable() <= MAX_BODY_BYTES:
        feedback.stop_if_cancelled()
        if time.monotonic() > deadline:
            raise TimeoutError
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)


def proxy_variables() -> dict[str, str]:
    """The HTTP proxy that is set in QGIS, as the environment variables that pip reads."""
    proxy = QgsNetworkAccessManager.instance().fallbackProxy()
    kinds = (QNetworkProxy.ProxyType.HttpProxy, QNetworkProxy.ProxyType.HttpCachingProxy)
    if proxy.type() not in kinds or not proxy.hostName():
        return {}
    login = f"{quote(proxy.user(), '')}:{quote(proxy.password(), '')}@" if proxy.user() else ""
    address = f"http://{login}{proxy.hostName()}:{proxy.port()}"
    return {"http_proxy": address, "https_proxy": address}
