"""`cirq-arith plot`."""

from pathlib import Path

from cirq_arith.cli import main

TEXT = (Path(__file__).parents[1] / "experiments" / "fixtures" / "sweep_v1.csv").read_text()


def test_a_file_from_a_spreadsheet_gives_the_same_picture(tmp_path):
    (tmp_path / "plain.csv").write_text(TEXT)
    saved = TEXT.upper().replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    (tmp_path / "saved.csv").write_bytes(saved.encode("utf-16"))
    assert main(["plot", str(tmp_path / "plain.csv")]) == 0
    assert main(["plot", str(tmp_path / "saved.csv"), "--out", str(tmp_path / "other.png")]) == 0
    picture = (tmp_path / "plain.png").read_bytes()
    assert picture.startswith(b"\x89PNG")
    assert picture == (tmp_path / "other.png").read_bytes()


def test_results_are_never_replaced_by_their_picture(tmp_path, capsys):
    (results := tmp_path / "results.png").write_text(TEXT)
    assert main(["plot", str(results)]) == 1
    assert "holds the results" in capsys.readouterr().err
    assert results.read_text() == TEXT
