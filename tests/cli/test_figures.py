import pytest


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_figures_are_written_by_number(command, tmp_path, ending, start):
    outcome = command("figures", "--only", "14,1", "--format", ending, "--out", "drawn")
    files = sorted((tmp_path / "drawn").iterdir())
    assert outcome.status == 0
    assert [file.name for file in files] == [f"figure-01.{ending}", f"figure-14.{ending}"]
    assert all(file.read_bytes().startswith(start) for file in files)


def test_bad_choices_are_refused_before_anything_is_drawn(command, tmp_path):
    assert command("figures", "--only", "1,17").refused("recordings")
    assert command("figures", "--format", "gif").refused("gif")
    assert list(tmp_path.iterdir()) == []
