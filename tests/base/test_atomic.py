import pytest

from perfcasc.base.atomic import replacing, write_text


def test_an_interrupted_write_leaves_the_earlier_file_whole(tmp_path):
    path = tmp_path / "new" / "result.txt"
    write_text(path, "earlier")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half of the n")
        raise KeyboardInterrupt
    assert path.read_text() == "earlier"
    assert list(path.parent.iterdir()) == [path]


def test_a_path_that_cannot_hold_a_file_is_refused(tmp_path):
    with pytest.raises(ValueError, match="not a regular file"):
        write_text(tmp_path, "text")
    write_text(tmp_path / "file", "text")
    with pytest.raises(ValueError, match="is not a folder"):
        write_text(tmp_path / "file" / "below", "text")
