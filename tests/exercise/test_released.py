"""Files as each released format wrote them. They must open whole, so never make them anew."""

import gzip
from pathlib import Path

from restoration.exercise.database import FILE_NAME
from restoration.exercise.room import ControlRoom

RELEASED = Path(__file__).parent.parent / "released"
BRANCHES = [("14:15 Bus 7 marked critical", 15, 1), ("Main", 150, 5)]


def branches(storm):
    ends = storm.branches().ends.values()
    return sorted((end.branch, end.minute, len(end.plan.visits)) for end in ends)


def test_an_exercise_file_of_format_1_opens(shared_room):
    id = shared_room.import_file("owner", (RELEASED / "exercise-1.json.gz").read_bytes())
    assert branches(shared_room.load(id)) == BRANCHES


def test_a_data_folder_of_schema_1_opens(tmp_path):
    packed = (RELEASED / "store-1.sqlite3.gz").read_bytes()
    (tmp_path / FILE_NAME).write_bytes(gzip.decompress(packed))
    with ControlRoom(tmp_path, workers=1) as room:
        assert branches(room.load(1)) == BRANCHES
