"""Notices by Apprise. They go out beside the run, which never waits for one and never fails because of one."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait

from limits.errors import InputError

_PATIENCE_S = 20.0


class Notices:
    def __init__(self, urls: Sequence[str], source: str) -> None:
        self._sent: list[Future[bool]] = []
        self._sender = ThreadPoolExecutor(max_workers=1) if urls else None
        if not urls:
            return
        try:
            import apprise
        except ImportError:
            raise InputError(f"{source}: notify: needs Apprise; pip install apprise") from None
        self._apprise = apprise.Apprise()
        for number, url in enumerate(urls, 1):
            if not self._apprise.add(url):  # The URL holds a password or a token, so the message leaves it out.
                raise InputError(f"{source}: notify[{number}]: not a URL that Apprise knows")

    def send(self, title: str, body: str) -> None:
        if self._sender:
            self._sent.append(self._sender.submit(self._deliver, title, body))

    def _deliver(self, title: str, body: str) -> bool:
        """Send the body as plain text. Without being told so, Apprise puts it into an e-mail as if it were HTML."""
        from apprise import NotifyFormat

        return bool(self._apprise.notify(title=title, body=body, body_format=NotifyFormat.TEXT))

    def undelivered(self) -> int:
        """Wait a little for the notices on their way, and count those that have not arrived."""
        done, late = wait(self._sent, timeout=_PATIENCE_S)
        self._sent = []
        return len(late) + sum(1 for each in done if each.exception() or not each.result())
