from restoration.cli import main
from tests.helpers import fault, write_case


def test_a_note_is_no_refusal(capsys):
    assert main(["check", "das70"]) == 0
    out = capsys.readouterr().out
    assert "Load      4,468 kW" in out
    assert "Switches  21 (11 remote, 6 manual, 4 breaker)" in out
    assert "Note: The normal configuration overloads L30-70" in out
    assert out.endswith("das70 is a valid case.\n")


def test_every_mistake_is_listed(tmp_path, capsys):
    path = write_case(tmp_path, faults=[fault(f"X{n}") for n in range(100)])
    assert main(["check", str(path)]) == 2
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == 100
    assert lines[-1].endswith("there is no line 'X99'")
