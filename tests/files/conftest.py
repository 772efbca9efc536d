import pytest


@pytest.fixture
def saved(tmp_path):
    """Saves text (as UTF-8, with its own line ends) or bytes under a name, and gives the path."""

    def save(content, name="file.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return path

    return save
