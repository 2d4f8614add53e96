"""Chromium, offline and driven through a pipe: a test can set its screen, print, and read its console."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
_FLAGS = (
    "--headless --disable-gpu --no-first-run --disable-background-networking --disable-component-update "
    "--disable-sync --disable-quic"
)
_PATIENCE = 60
_ON_ITS_PIPES = "import os, sys; os.dup2(0, 3); os.dup2(0, 4); os.execv(sys.argv[1], sys.argv[1:])"
"""Chromium reads commands from descriptor 3, and answers on 4."""


def command(profile):
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    return [CHROMIUM, *_FLAGS.split(), *as_root, f"--user-data-dir={profile}"]


class Tab:
    def __init__(self, pipe):
        self._pipe, self._unread, self._calls, self._session, self.events = pipe, b"", 0, {}, []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        self._calls += 1
        message = {"id": self._calls, "method": method, "params": params, **self._session}
        self._pipe.sendall(json.dumps(message).encode() + b"\0")
        while (answer := self._read()).get("id") != self._calls:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def open(self, path):
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.heard("Page.loadEventFired"):
            self._read()

    def resize(self, width):
        self.call(
            "Emulation.setDeviceMetricsOverride", width=width, height=900, deviceScaleFactor=1, mobile=False
        )

    def evaluate(self, script):
        """Once two frames have been drawn."""
        frame = "await new Promise(requestAnimationFrame);"
        expression = f"(async () => {{ {frame} {frame} {script} }})()"
        answer = self.call("Runtime.evaluate", expression=expression, awaitPromise=True, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def heard(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def _read(self):
        while b"\0" not in self._unread:
            received = self._pipe.recv(1 << 20)
            assert received, "Chromium has ended."
            self._unread += received
        message, self._unread = self._unread.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]


@contextmanager
def new_tab(profile):
    ours, theirs = socket.socketpair()
    ours.settimeout(_PATIENCE)
    start = [sys.executable, "-c", _ON_ITS_PIPES, *command(profile), "--remote-debugging-pipe"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with ours, subprocess.Popen(start, stdin=theirs, **quiet) as browser:
        theirs.close()
        try:
            yield Tab(ours)
        finally:
            browser.terminate()
