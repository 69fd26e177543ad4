"""However a valid file is damaged, reading it gives a survey or our own error."""

import os
import random
import re

import numpy as np
import pytest
from test_deck_reading import BLANKS, FIXED, LISTS, TAPE
from test_format_rules import CLASS_TABLES, LEVEL_FILES, SLOPING_FILES
from test_pick_files import PICKS_DAT, SGT, SGT_FORMS, THREE, VS
from test_stated_layouts import STATED
from test_table_reading import SAVED, TABLE, WIDE

import fsip
from fsip.formats import render_survey
from fsip.methods.picks import sense

ROUNDS = int(os.environ.get("FSIP_MUTATIONS", 60))
SAMPLES = {
    "fixed deck": FIXED,
    "comma deck": LISTS,
    "blank deck": BLANKS,
    "tape": TAPE.encode("cp037"),
    "table": TABLE,
    "semicolons": SAVED["grouped the German way"],
    "spelled out": SAVED["spelled out between blanks"],
    "UTF-16": SAVED["utf-16"],
    "map": "shot_x,shot_y,x,y,shot_z,error_ms,time_s,spread\n"
    + "5e5,4e6,500003,4000004,1,1,0.01,1\n5e5,4e6,500006,4000008,1,1,0.02,1\n",
    "offsets": "shot,offset,z,time_ms\n0,10,1,20\n,20,2,999\n30,-10,2,21\n,-20,1,32\n",
    "one record": "Distance (m),Time (ms)\n10,20\n20,31\n",
    "wide": "x,z,shot at -5,shot at 45.5\n" + WIDE,
    "wide with rows": "x,z,A,B\nshot_x,,-5,45.5\nshot_z,,99,98\n" + WIDE,
    "worksheet": ",0,10,20,30\n\n0,0,0.01,0.018,0.024\n10,,0,0.011,0.019\n20,,,0,0.01\n",
    "xlsx": SAVED["xlsx"],
    "sgt": SGT,
    "sgt in three": SGT_FORMS["elevation in y of three"],
    "vs": VS,
    "three columns": THREE,
    "picks.dat": PICKS_DAT,
}
FORMS = {name: (content, {}) for name, content in (LEVEL_FILES | SLOPING_FILES).items()}
FORMS |= {name: (content, {}) for name, (content, _, _) in CLASS_TABLES.items()}
FORMS |= {name: (content, stated) for name, (content, stated, _) in STATED.items()}
GROUNDS = [
    "0 1 0\n10 2 10\n20 3 20.1\n",
    "0 5e5 4e6 1\n10 500006 4000008 2\n20 500012 4000016 3\n",
    "x,z,tape\n0,1,0\n20,3,21\n",
]
BESIDE = {
    "shots.geo": "9 20 0 3\n5 0 0 1\n",
    "receivers.geo": "1 0 0 1\n2 10 0 2\n3 20 0 3\n",
    "ground": "x y z\n0 0 1\n10 0 2\n20 0 3\n",
}
WORDS = [
    *b'/ 1996 0 -1 1 2 1e12 -1e12 1e-320 1e999 nan inf 1,234 - # " , ; x z y layer shot_x offset easting ms km'.split(),
    *(b"", b"\t", b" ", b"\n", b"\x00", b"\xff", b"9" * 5000, "\u00b2".encode(), "\u0663".encode()),
]


def mutated(content, chance):
    data = content.encode() if isinstance(content, str) else content
    for _ in range(chance.randint(1, 3)):
        parts = chance.choice([data.splitlines(keepends=True), re.split(rb"([\s,;]+)", data), re.split(b"", data)])
        at, other = (chance.randrange(len(parts) or 1) for _ in range(2))
        replacement = chance.choice(
            [[], parts[at : at + 1] * 2, parts[other : other + 1], *[[chance.choice(WORDS)]] * 3]
        )
        data = b"".join(parts[:at] + replacement + (parts[at + 1 :] if chance.random() > 0.1 else []))
    return data


def check(read, content, chance, **options):
    try:
        survey = read(content, need_times=chance.random() > 0.2, **options)
    except fsip.InputError as error:
        assert error.source and 0 < len(str(error)) < 1000
        return
    assert np.isfinite([survey.shot_x, survey.x, survey.z, survey.shot_z]).all()
    assert render_survey(survey, chance.choice(["deck", "csv", "sgt"]))[0]
    assert next(sense.positions.faults(survey), None) or all(sense.doubts(survey))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_survey(read, tmp_path, name):
    for beside, content in BESIDE.items():
        (tmp_path / beside).write_text(content)
    read(SAMPLES[name])
    chance = random.Random(name)
    for _ in range(ROUNDS):
        check(read, mutated(SAMPLES[name], chance), chance)


@pytest.mark.parametrize("name", FORMS)
def test_a_damaged_file_of_another_program_or_a_class(read, name):
    content, stated = FORMS[name]
    chance = random.Random(name)
    for _ in range(ROUNDS // 6):
        more = chance.choice(
            [{}, {}, {}, {"spacing": 2}, {"shot_x": [0, 9, 50]}, {"columns": "x,t,t"}, {"shift_ms": 3}]
        )
        check(read, mutated(content, chance), chance, **stated | more)


@pytest.mark.parametrize("ground", GROUNDS)
def test_a_damaged_table_of_topography(read, tmp_path, ground):
    chance = random.Random(ground)
    for _ in range(ROUNDS // 2):
        (tmp_path / "ground").write_bytes(mutated(ground, chance))
        check(read, VS, chance, topography=tmp_path / "ground", along_slope=chance.random() > 0.5)


@pytest.mark.parametrize("name", BESIDE)
def test_a_damaged_file_beside_it(read, tmp_path, name):
    chance = random.Random(name)
    for _ in range(ROUNDS):
        for beside, content in BESIDE.items():
            (tmp_path / beside).write_bytes(mutated(content, chance) if beside == name else content.encode())
        check(read, PICKS_DAT, chance, topography=tmp_path / "ground")
