import pytest

from restoration.cli import main
from restoration.formats.case_files import load_case
from restoration.formats.importers.feeder_file import import_feeder
from tests.helpers import write_case


@pytest.mark.parametrize("name", ["case.json", "case.xlsx", "case.zip", "tables"])
def test_each_form_reads_back_the_same(tmp_path, capsys, name):
    out = tmp_path / name
    assert main(["convert", "das70", "--out", str(out)]) == 0
    assert "Load      4,468 kW" in capsys.readouterr().out
    assert main(["check", str(out)]) == 0
    assert load_case(out) == load_case("das70")
    assert out.is_dir() or import_feeder(name, out.read_bytes()).case == load_case("das70")


@pytest.mark.parametrize("command", ["convert", "storm"])
def test_the_input_is_never_overwritten(tmp_path, capsys, command):
    path = write_case(tmp_path)
    before = path.read_bytes()
    assert main([command, str(path), "--out", str(path)]) == 2
    assert "is the input itself" in capsys.readouterr().err
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("convert gone.m --out a.json", "no such file"),
        ("convert das70 --out a.m", "must end in"),
        ("convert das70 --out gone/a.json", "cannot be written"),
        ("storm feeder.m --out a.json", "restoration convert"),
        ("storm das70 --faults 999 --out a.json", "faults must be"),
    ],
)
def test_bad_arguments_write_nothing(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    assert main(arguments.split()) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_a_storm_does_not_tell_its_fault_count(tmp_path):
    out = tmp_path / "storm.json"
    assert main(["storm", "das70", "--faults", "9", "--out", str(out)]) == 0
    case = load_case(out)
    assert (case.name, len(case.faults), len(case.crews)) == ("Das 70-node system", 9, 4)
