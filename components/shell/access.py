"""Who may ask: the checks on every request, and the headers on every answer."""

from functools import cache
from typing import Any, NoReturn
from urllib.parse import urlsplit

import flask

LOOPBACK = ("127.0.0.1", "localhost", "::1")
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
# Mantine, plotly and MathJax write styles into the page. Figures are exported through data: and
# blob: addresses.
_POLICY = (
    "default-src 'self'; script-src 'self' {scripts}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; connect-src 'self' data: blob:; "
    "frame-src 'self' blob:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'self'"
)


def guard(app: Any, shared: bool, public_url: str | None) -> None:
    public = urlsplit(public_url or "")

    @app.server.before_request
    def check() -> None:
        host, origin = flask.request.headers.get("Host", ""), flask.request.headers.get("Origin")
        # Another site can point its own name at 127.0.0.1. On a shared server that gains it
        # nothing, since the browser keeps our cookie for our name.
        if not shared and _name_in(host) not in LOOPBACK:
            refuse("This hydrovol answers only at 127.0.0.1 or localhost. See --shared.")
        ours = (f"http://{host}", f"https://{host}", f"{public.scheme}://{public.netloc}")
        if origin is not None and origin.lower() not in map(str.lower, ours):
            refuse("hydrovol takes no requests from other sites. Behind a proxy, see --public-url.")

    # Worked out at the first request, when every page has added its scripts.
    policy = cache(lambda: _POLICY.format(scripts=" ".join(app.csp_hashes())))

    @app.server.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        if shared and response.mimetype == "text/html":
            response.headers["Content-Security-Policy"] = policy()
        return response


def refuse(reason: str) -> NoReturn:
    flask.abort(flask.Response(reason, 403, mimetype="text/plain"))


def _name_in(host: str) -> str | None:
    try:
        return urlsplit(f"//{host}").hostname
    except ValueError:
        return None
