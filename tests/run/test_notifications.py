import email
import smtplib
from unittest import mock

from bench.run.notifications import Notices


def test_an_e_mail_keeps_its_lines_and_its_text_stays_text(monkeypatch):
    server = mock.MagicMock()
    server.sendmail.return_value = {}
    monkeypatch.setattr(smtplib, "SMTP", mock.Mock(return_value=server))
    notices = Notices(["mailto://127.0.0.1?from=bench@example.com&to=lab@example.com"], "bench.yaml")
    notices.send("EPIRB bench", "depth <b> 0.85\nNOT SAFE: the relay")
    assert notices.undelivered() == 0
    message = email.message_from_string(server.sendmail.call_args.args[2])
    *_, shown = message.walk()
    body = shown.get_payload(decode=True).decode()
    if shown.get_content_subtype() == "html":  # Older versions of Apprise convert the text.
        assert "&lt;b&gt;" in body
        assert "0.85<br" in body
    else:
        assert body.splitlines() == ["depth <b> 0.85", "NOT SAFE: the relay"]
