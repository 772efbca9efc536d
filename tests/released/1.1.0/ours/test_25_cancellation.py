"""C/S T.018 4.5.7: cancelling an alert."""

import pytest

from bench.api import Bench, measure_cancellation, procedure


@pytest.mark.satellite
@procedure(
    "t018",
    takes=lambda plan: plan.bursts(6) + 100 + plan.number("self_test.listen_s"),
    operator="cancels the alert",
    measures=["cancellation.messages", "cancellation.first_s", "cancellation.interval_s", "cancellation.content"],
)
def test_our_cancellation(bench: Bench) -> None:
    """The operator cancels the alert after its sixth burst. Every burst that follows is timed and decoded, until there
    has been none for longer than any repetition period.
    """
    measure_cancellation(bench, bench.number("self_test.listen_s"))
