"""A stock Firefox, driven by Marionette: JSON over a socket, each message after its length.

Mozilla's own client pins a psutil older than ours, and Playwright needs a Firefox of its own.
"""

import json
import socket
from contextlib import suppress

from tests.serving.programs import Program, until


class RefusedError(Exception):
    pass


class Firefox(Program):
    def __init__(self, executable, folder):
        profile, self.downloads = folder / "profile", folder / "downloads"
        profile.mkdir()
        self.downloads.mkdir()
        preferences = {
            "marionette.port": 0,
            "browser.download.folderList": 2,
            "browser.download.dir": str(self.downloads),
            "browser.download.alwaysOpenPanel": False,
            "pdfjs.disabled": True,
        }
        lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});" for k, v in preferences.items())
        (profile / "user.js").write_text("\n".join(lines))
        flags = ["--headless", "--marionette", "--no-remote", "--window-size", "1280,860"]
        super().__init__(folder / "firefox.log", [executable, *flags, "--profile", profile])
        port = int(self.wait_for(r"Listening on port (\d+)")[1])
        self._stream = socket.create_connection(("127.0.0.1", port)).makefile("rwb")
        self._receive()
        self.send("NewSession")

    def send(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        *_, error, result = self._receive()
        if error:
            raise RefusedError(error["message"])
        return result

    def on(self, path, command="GetElementTagName", **parameters):
        """Waits until the element at this XPath is there, and takes the command."""

        def taken():
            with suppress(RefusedError):
                (found,) = self.send("FindElement", using="xpath", value=path)["value"].values()
                self.send(command, id=found, **parameters)
                return True

        until(taken, 240)

    def saved(self, suffix):
        """Waits for a download, whose file is empty until it is whole."""
        files = f"*.{suffix}"
        return until(lambda: b"".join(one.read_bytes() for one in self.downloads.glob(files)), 240)

    def _receive(self):
        length = b""
        while (byte := self._stream.read(1)) != b":":
            assert byte, f"Firefox has gone:\n{self.log}"
            length += byte
        return json.loads(self._stream.read(int(length)))
