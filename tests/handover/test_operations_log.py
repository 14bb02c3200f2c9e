from restoration.handover.return_playback import return_playback
from restoration.handover.sheets import log_table
from tests.helpers import chain
from tests.storms import back_fed


def test_the_log_has_trips_reports_switching_and_repairs_so_far(start):
    user = start(chain())
    user.settled()
    user.send("damage", line="L2-3", repair_minutes=20)
    assert "Repair" not in [row[1] for row in log_table(user.settled()).rows]
    assert [" | ".join(filter(None, row)) for row in log_table(user.advance(2)).rows][2:] == [
        "12:00 | Trip | Protection | Breaker CB opened on the fault. | Drops 200 customers",
        "12:10 | Repair | C | C began to repair L2-3.",
        "12:15 | Switching | Control | Remote switch RCS opened.",
        "12:15 | Switching | Control | Breaker CB closed. | Picks up 40 customers",
        "12:30 | Repair | C | C repaired L2-3.",
        "12:30 | Switching | Control | Remote switch RCS closed. | Picks up 160 customers",
    ]


def test_the_return_to_normal_plays_line_by_line_once_the_storm_is_over(start):
    user = start(back_fed())
    assert return_playback(user.advance()).lines == []
    lines = return_playback(user.advance()).lines
    assert lines[-1].step.open_switches == ("RCS",)
    assert ["2" in line.step.served for line in lines] == [False, False, True]
    assert lines[0].minute < lines[1].minute and "Drops 40 customers" in lines[0].text
