"""The CSV format, as we write it and as spreadsheets hand it back."""

import csv
import dataclasses
import re
from pathlib import Path

import pandas as pd
import pytest

import cirq_arith as ca
from tests.experiments.sweeps.serial import sweep

FIXTURE = Path(__file__).parents[1] / "fixtures" / "sweep_v1.csv"
TEXT = FIXTURE.read_text()
HEADER, BODY = TEXT.split("\n", 1)


def read(tmp_path, content):
    path = tmp_path / "sweep.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return ca.read_sweep(path)


def test_version_1_opens_here_and_in_plain_readers():
    table = ca.read_sweep(FIXTURE)
    last = table.iloc[-1]
    assert (last["bits"], last["cutoff"], last["noise"]) == (16, "full", "depolarizing")
    assert (last["rate"], last["success"]) == (0.01, 0.076)
    assert table["cutoff"].tolist() == [3, 5, "full"] * 4
    with FIXTURE.open(newline="") as file:
        plain = [float(row["success"]) for row in csv.DictReader(file)]
    assert sorted(plain) == sorted(pd.read_csv(FIXTURE)["success"]) == sorted(table["success"])


VARIANTS = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16 with tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "decimal commas": TEXT.replace(",", ";").replace(".", ",").replace("1e-05", "1,00E-05"),
    "quoted decimal commas": re.sub(r"(\d)\.(\d+)", r'"\1,\2"', TEXT),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "blank rows": "\n" + TEXT.replace("\n", "\n\n,,,\n"),
    "header case": f"{HEADER.title().replace('_', ' ')}\n{BODY.replace('full', 'Full')}",
    "title": f"sep=;\nMy sweep\n{TEXT.replace(',', ';')}",
    "spaces": TEXT.replace(",", " , "),
    "no last line end": TEXT.rstrip(),
    "notes column": TEXT.replace("\n", ",note\n"),
    "percentages": TEXT.replace(",0.01,", ",1%,"),
    "whole numbers as decimals": TEXT.replace(",16,", ",16.0,").replace(",0,", ",0.0,"),
    "sorted again": "\n".join([HEADER, *reversed(BODY.splitlines())]),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_file_that_went_through_a_spreadsheet_reads_the_same(tmp_path, name):
    pd.testing.assert_frame_equal(read(tmp_path, VARIANTS[name]), ca.read_sweep(FIXTURE))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no column named bits, cutoff"),
        (TEXT.replace(",rate,", ",p,"), "no column named rate"),
        (TEXT.replace(",add,", ",add.,", 1), "operation is 'add.'"),
        (TEXT.replace("fidelity", "success"), "two columns named success"),
        (TEXT.replace("\n1,", "\n3,"), "format version 3.*Upgrade"),
        ("version,width\n3,4\n", "format version 3"),
        (TEXT.replace(".", ","), "line 2 has 25 cells, but the header has 21"),
        (TEXT.replace(",16,", ",1.000,"), "bits is '1.000'.*no thousands separator"),
        (TEXT.replace(",0.01,", ",#VALUE!,"), "rate is '#VALUE!'"),
        ("bits,cutoff,noise,rate,success\n4,3,idle,0.1,93\n", "line 2: success is '93'.*0 to 1"),
        ("bits,cutoff,noise,rate,success\n4,3,idle,0.1,\n", "line 2: success is ''"),
        (b"PK\x03\x04\xff\xfe", "not UTF-8"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_damage_is_named(tmp_path, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(tmp_path, content)


def test_a_row_that_is_still_being_written_is_left_out(tmp_path):
    with pytest.warns(UserWarning, match="line 13 is unfinished"):
        assert len(read(tmp_path, TEXT[:-70])) == 11


@pytest.mark.parametrize("name", ["=1+1", '@a,"b"\n=c;=d', "1e5"])
def test_a_targets_name_stays_text(tmp_path, name):
    target = dataclasses.replace(ca.load_target("ionq_forte"), name=name)
    table = sweep(bits=1, target=target, out=tmp_path / "sweep.csv")
    _, line = (tmp_path / "sweep.csv").read_text().splitlines()
    for separator in ",;":
        assert not any(
            cell.startswith(("=", "@")) for cell in next(csv.reader([line], delimiter=separator))
        )
    assert table["noise"][0].startswith(f"target:{name[:4]}")
    pd.testing.assert_frame_equal(ca.read_sweep(tmp_path / "sweep.csv"), table)


def test_wide_inputs_stay_exact(tmp_path):
    sweep(bits=80, cutoff=3, rate=0, inputs=(2**70 + 3, 1), shots=1, out=tmp_path / "sweep.csv")
    (text,) = pd.read_csv(tmp_path / "sweep.csv")["inputs"]
    assert [int(value, 0) for value in text.split()] == [2**70 + 3, 1]
