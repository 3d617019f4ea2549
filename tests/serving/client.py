"""A user without a browser: makes the requests that the pages would, with its own cookie."""

import json
import time
import urllib.request
from http.cookiejar import CookieJar
from urllib.error import HTTPError
from urllib.parse import urlencode


class Client:
    """`props` holds what a browser would, by "id.property". `state` is the last drawn slot's."""

    def __init__(self, url):
        self.url, self.cookies, self.props, self.state = url, CookieJar(), {}, None
        self._opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(self.cookies)
        )
        page = self.send("/").read().decode()
        config = page.partition('id="_dash-config" type="application/json">')[2]
        self.page_load = {"endId": json.JSONDecoder().raw_decode(config)[0]["end_id"]}
        self._callbacks = json.load(self.send("/_dash-dependencies"))

    @property
    def token(self):
        return next(iter(self.cookies)).value

    def send(self, path, body=None, headers=()):
        headers = dict(headers)
        if isinstance(body, dict):
            body, headers["Content-Type"] = json.dumps(body).encode(), "application/json"
        try:
            request = urllib.request.Request(self.url + path, body, headers)
            return self._opener.open(request, timeout=300)
        except HTTPError as refusal:
            return refusal

    def upload(self, content, filename):
        """Gives the reason for refusing the file, if there is one."""
        return json.load(self.send("/_upload", content, {"X-Filename": filename}))["problem"]

    def open(self, page):
        path = "/" + "/".join([*self.url.split("/")[3:], page])
        return self.fire("_pages_location.pathname", path, "_pages_content")

    def fire(self, name, value=1, output="", query=None):
        """Sets a property, and runs the callback that it is an input of."""
        self.props[name] = value
        callback = next(
            one
            for one in self._callbacks
            if name in map(_name, one["inputs"])
            and output in one["output"]
            and not one["clientside_function"]
        )
        outputs = [
            dict(zip(("id", "property"), one.rsplit(".", 1), strict=False))
            for one in callback["output"].strip(".").split("...")
        ]
        several = callback["output"].startswith("..")
        body = {
            "output": callback["output"],
            "outputs": [] if callback["no_output"] else outputs if several else outputs[0],
            "changedPropIds": [name],
        } | {
            part: [one | {"value": self.props.get(_name(one))} for one in callback[part]]
            for part in ("inputs", "state")
        }
        response = self.send(f"/_dash-update-component?{urlencode(query or self.page_load)}", body)
        assert response.status in (200, 204), response.status
        answer = json.loads(response.read() or "{}")
        for key, props in [
            *answer.get("response", {}).items(),
            *answer.get("sideUpdate", {}).items(),
        ]:
            self._note({"id": key, **props})
        return answer

    def draw(self, slot):
        """What the slot shows, as the text of its JSON."""
        answer = self.fire(f"{slot}-slot.data", {}, f"{slot}-slot-body")
        return json.dumps(answer, ensure_ascii=False)

    def follow(self, slot, ticket=None):
        """Starts the slot's background callback, and gives the handles to poll it with."""
        name = f"{slot}-slot-ticket.data"
        answer = self.fire(name, ticket or self.props[name])
        return self.page_load | {key: answer[key] for key in ("cacheKey", "job")}

    def poll(self, slot, handles):
        name = f"{slot}-slot-ticket.data"
        return self.fire(name, self.props.get(name), query=handles)

    def wait(self, slot, seconds=600):
        """Polls as a page does until the slot's job ends, and gives what the slot then shows."""
        deadline = time.monotonic() + seconds
        shown = self.draw(slot)
        if self.state == "busy":
            handles = self.follow(slot)
            while "response" not in (answer := self.poll(slot, handles)):
                assert time.monotonic() < deadline, answer
                time.sleep(0.15)
            shown = self.draw(slot)
        return shown

    def fit(self, spec):
        """Presses Fit on the Volatility page, with its form set to this Spec."""
        self.props["volatility-spec.data"] = spec.to_dict()
        self.fire("volatility-fit.n_clicks")
        return self.wait("volatility")

    def _note(self, part):
        if isinstance(part, dict):
            self.state = part.get("data-state", self.state)
            if isinstance(part.get("id"), str):
                self.props |= {f"{part['id']}.{key}": value for key, value in part.items()}
            part = [part[key] for key in ("props", "children") if key in part]
        if isinstance(part, list):
            for one in part:
                self._note(one)


def _name(dependency):
    return f"{dependency['id']}.{dependency['property']}"
