"""Small batches for the documents' tests."""

from reports.batch import folder_name, write_listing
from tests.reports.records import ITEM, Recorder


def unit_recorders(folder, serials, **header):
    """Lists a batch, and gives an open record for each unit."""
    write_listing(folder, [folder_name(serial) for serial in serials])
    return [
        Recorder(
            folder / folder_name(serial),
            item=ITEM.model_copy(update={"serial": serial}),
            setup={"batch": {"position": position, "port": position + 1, "serials": list(serials)}},
            **header,
        )
        for position, serial in enumerate(serials, 1)
    ]


def visited(recorder, share, unheard_s):
    """Adds the figures of one stretch of operation to the procedure in hand."""
    return recorder.reading("batch.observed_share", share).reading("batch.longest_unheard_s", unheard_s)
