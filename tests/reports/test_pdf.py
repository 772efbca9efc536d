"""Loading the library that makes the PDF."""

import pytest
from PIL import Image

from reports.page.attested import thumbnail
from reports.pdf import weasyprint


def test_asking_for_a_pdf_lets_no_cut_picture_into_the_report(tmp_path):
    pytest.importorskip("weasyprint")
    Image.effect_noise((200, 200), 50).save(tmp_path / "whole.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "whole.png").read_bytes()[:5000])
    weasyprint()
    assert [name for name in ("whole.png", "cut.png") if thumbnail(tmp_path, name)] == ["whole.png"]
