"""A small client of the language server, with which a benchmark plays the editor."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

Message = dict[str, Any]


class Editor:
    """One running server. It blocks until each answer comes."""

    def __init__(self, procalg: Path, root: Path) -> None:
        self.process = subprocess.Popen([procalg, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.last_id = 0
        self.versions: dict[str, int] = {}
        self.answers: dict[int, Message] = {}
        watching = {"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": True}}}
        self.request("initialize", {"rootUri": root.as_uri(), "capabilities": watching})
        self.notify("initialized", {})

    def close(self) -> None:
        self.request("shutdown", None)
        self.notify("exit", None)
        self.process.wait()

    def notify(self, method: str, params: Message | None) -> None:
        self._send({"method": method} | ({} if params is None else {"params": params}))

    def start_request(self, method: str, params: Message | None) -> int:
        self.last_id += 1
        self._send({"id": self.last_id, "method": method} | ({} if params is None else {"params": params}))
        return self.last_id

    def answer(self, request: int) -> Message:
        if request not in self.answers:
            self.wait_for(lambda _: request in self.answers)
        return self.answers.pop(request)

    def request(self, method: str, params: Message | None) -> Any:
        answer = self.answer(self.start_request(method, params))
        if "error" in answer:
            raise RuntimeError(f"{method}: {answer['error']['message']}")
        return answer["result"]

    def open(self, path: Path) -> list[Message]:
        """Returns the document's diagnostics."""
        uri = path.as_uri()
        self.versions[uri] = 1
        document = {"uri": uri, "languageId": path.suffix[1:], "version": 1, "text": path.read_text()}
        self.notify("textDocument/didOpen", {"textDocument": document})
        return self._diagnostics(uri)

    def replace(self, path: Path, line: int, start: int, end: int, text: str) -> list[Message]:
        """Edits a part of one line, and returns the diagnostics of the new version."""
        uri = path.as_uri()
        self.versions[uri] += 1
        place = {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}
        document = {"uri": uri, "version": self.versions[uri]}
        changes = [{"range": place, "text": text}]
        self.notify("textDocument/didChange", {"textDocument": document, "contentChanges": changes})
        return self._diagnostics(uri)

    def megabytes(self) -> float:
        """The server's resident memory."""
        kilobytes = subprocess.check_output(["ps", "-o", "rss=", "-p", str(self.process.pid)])
        return int(kilobytes) / 1024

    def wait_for(self, is_wanted: Callable[[Message], bool]) -> Message:
        while True:
            message = self._receive()
            if "id" in message and "method" in message:
                self._send({"id": message["id"], "result": None})
            elif "id" in message:
                self.answers[message["id"]] = message
            if is_wanted(message):
                return message

    def _diagnostics(self, uri: str) -> list[Message]:
        def is_current(message: Message) -> bool:
            if message.get("method") != "textDocument/publishDiagnostics":
                return False
            return (message["params"]["uri"], message["params"].get("version")) == (uri, self.versions[uri])

        return list(self.wait_for(is_current)["params"]["diagnostics"])

    def _send(self, message: Message) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0"} | message).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()

    def _receive(self) -> Message:
        assert self.process.stdout
        length = None
        while header := self.process.stdout.readline().strip():
            if header.lower().startswith(b"content-length:"):
                length = int(header.partition(b":")[2])
        if length is None:
            raise RuntimeError("the server has stopped")
        return dict(json.loads(self.process.stdout.read(length)))
