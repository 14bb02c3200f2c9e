import pytest

from restoration.case.checks import CaseError
from restoration.formats.importers.feeder_file import import_feeder, import_path
from restoration.verify.case_notes import find_notes

SCRIPT = """
New Circuit.small basekv=12.47 bus1=a
New Line.ab bus1=a bus2=b r1=0.3 x1=0.6 r0=0.9 x0=1.8 length=2 units=km
New Line.bc bus1=b.1 bus2=c.1 phases=1 rmatrix=[1] xmatrix=[0.5] length=1 units=km
New Line.bd bus1=b bus2=d r1=0.3 x1=0.6 length=1 units=km
New Line.tie bus1=d.1 bus2=c.1 phases=1 switch=yes enabled=no
New Transformer.service phases=1 buses=(c.1 house.1) kvs=(7.2 0.24) kvas=(50 50)
New Load.house bus1=house.1 phases=1 kv=0.24 kw=20 kvar=10
New Load.mill bus1=d kv=12.47 kw=300 kvar=200
New Capacitor.bank bus1=d kv=12.47 kvar=150
New Generator.diesel bus1=d kv=12.47 kw=100
New PVSystem.roof bus1=house.1 phases=1 kv=0.24 pmpp=5 kva=6
New Storage.battery bus1=d kv=12.47 kwrated=50 kwhrated=200
New Recloser.r monitoredobj=Line.bd switchedobj=Line.bd
Solve
Show Voltages
"""


def test_a_circuit_keeps_its_phases_and_equipment(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "master.dss").write_text(SCRIPT)
    (tmp_path / "coords.csv").write_text("A,0,0\nB,2000,0\nC,2000,1000\nD,3000,0\n")
    case = import_path("master.dss").case
    loads = {bus.id: (bus.p_kw, bus.q_kvar) for bus in case.buses}
    assert loads == {"a": (0, 0), "b": (0, 0), "c": (20, 10), "d": (300, 200)}
    assert [(bank.bus, bank.kvar) for bank in case.capacitors] == [("d", pytest.approx(150))]
    assert [line.phases or "abc" for line in case.lines] == ["abc", "a", "abc", "a"]
    assert (case.line["ab"].r_ohm, case.line["bc"].r_ohm) == pytest.approx((0.6, 1), rel=1e-4)
    assert [s.line for s in case.switches if not s.closed] == ["tie"]
    assert [s.line for s in case.switches if s.kind == "breaker"] == ["ab", "bd"]
    assert [(unit.bus, unit.p_max_kw) for unit in case.units[1:]] == [
        ("d", 100),
        ("c", 5),
        ("d", 50),
    ]
    assert (case.bus["d"].x, find_notes(case)) == (3, [])
    assert sorted(file.name for file in tmp_path.iterdir()) == ["coords.csv", "master.dss"]


@pytest.mark.parametrize(
    ("script", "cause"), [("Redirect gone.dss", "gone.dss"), ("! nothing", "defines no circuit")]
)
def test_a_broken_script_is_refused(tmp_path, script, cause):
    (tmp_path / "master.dss").write_text(script)
    with pytest.raises(CaseError, match=cause):
        import_path(tmp_path / "master.dss")


def test_an_upload_is_refused_with_advice():
    with pytest.raises(CaseError, match="restoration convert"):
        import_feeder("Master.DSS", SCRIPT.encode())


@pytest.mark.parametrize(("watched", "ends"), [("Line", ("a", "b")), ("Transformer", ("c", "d"))])
def test_a_control_watches_the_right_one_of_two_namesakes(tmp_path, watched, ends):
    (tmp_path / "master.dss").write_text(f"""
        New Circuit.small basekv=12.47 bus1=a
        New Line.twin bus1=a bus2=b r1=0.3 x1=0.6 length=1 units=km
        New Line.bc bus1=b bus2=c r1=0.3 x1=0.6 length=1 units=km
        New Transformer.twin buses=(c d) kvs=(12.47 4.16) kvas=(1000 1000)
        New Load.mill bus1=d kv=4.16 kw=300 kvar=200
        New Capacitor.bank bus1=c kv=12.47 kvar=150
        New CapControl.bank capacitor=bank element={watched}.twin type=kvar on=150 off=-100
        """)
    case = import_path(tmp_path / "master.dss").case
    line = case.line[case.capacitors[0].line]
    assert (line.from_bus, line.to_bus) == ends
