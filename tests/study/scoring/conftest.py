import pytest
from answer_tables import delimited
from gothrough.gothrough_addon.study.scoring.answers import ReadOptions
from gothrough.gothrough_addon.study.scoring.results import gather


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        paths = [tmp_path / f"file {index}" for index in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            text = delimited(content) if isinstance(content, list) else content
            path.write_bytes(text.encode() if isinstance(text, str) else text)
        return gather(paths, ReadOptions(**options))

    return read


@pytest.fixture(autouse=True)
def empty_file():
    """Scoring knows no Blender, so these tests are spared the loading of an empty file."""
