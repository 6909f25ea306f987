import pytest

from firmdyn.panel.read import read_panel


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "firms.csv"
        path.write_text(content if isinstance(content, str) else content.to_csv(index=False))
        return read_panel(path, **options)

    return read
