import pytest


@pytest.fixture
def files(tmp_path):
    """Save the files in a folder with an awkward name, and give the path of the first. `a__b` is a/b.pl."""

    def save(**texts):
        paths = [tmp_path / "mes données" / f"{name.replace('__', '/')}.pl" for name in texts]
        for path, text in zip(paths, texts.values(), strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        return paths[0]

    return save
