"""Editing a standard, remembering it, and copying it into a job."""

from dataclasses import replace

import pytest

from pingcha.job import job_file, signing
from pingcha.job.computation import Computation
from pingcha.job.disk import FileError
from pingcha.job.job_file import Job, JobSheet
from pingcha.job.office_standards import OfficeStandards, StandardsEditor, harm_done
from pingcha.job.standard_draft import StandardDraft
from pingcha.survey.limit_terms import KINDS
from pingcha.survey.limits import BUILT_IN, REQUIRED, Standards, Standing, standard_from
from pingcha.text import i18n
from support import example_fields

EMPTY = Job()
FIGURE = JobSheet("figure-1", example_fields("figure-1") | {"grade": "class-2"})
"""It misses its fixed angle by 13″. The limit is 2m√2: 28″ for Class II's m = 10″, and 11″ for m = 4″."""


def sheets_of(job):
    return Computation(job_file.loads(job_file.dumps(job))).numbered()


def signed(job):
    return job.with_sheet(
        0, signing.signed(job.sheets[0], sheets_of(job)[0][1], "computer", "甲", "2026-01-05")
    )


def row_of(draft, kind, grade):
    return next(row for row in draft.rows[kind] if row.id == grade)


@pytest.fixture
def editing(tmp_path):
    return lambda job=EMPTY: StandardsEditor(job, sheets_of(job), OfficeStandards(tmp_path / "standards"))


@pytest.fixture
def copy(editing):
    return editing().new("gb-50026")


@pytest.fixture
def strict_job(editing):
    """Held to a copy of GB 50026 in which Class II has m = 4″, and which the office remembers."""
    editor = editing()
    draft = editor.new("gb-50026")
    draft.name, row_of(draft, "triangulation", "class-2").texts["m"] = "本所", "4"
    editor.choose(draft.id)
    editor.remember()
    return Job((FIGURE,), standards=editor.standards())


def test_every_built_in_limit_has_its_words():
    assert KINDS.keys() == REQUIRED.keys()
    for standard in BUILT_IN.values():
        for kind, grades in standard.kinds.items():
            assert {limit for grade in grades.values() for limit in grade.limits} <= KINDS[kind].terms.keys()


@pytest.mark.parametrize("language", i18n.LANGUAGES)
@pytest.mark.parametrize("name", BUILT_IN)
def test_a_copy_has_the_same_grades_numbers_and_daggers(editing, name, language):
    def content(standard):
        grades = (grade for grades in standard.kinds.values() for grade in grades.values())
        return {
            (g.kind, g.id): (g.names, g.limits, {k for k, s in g.standings.items() if s.is_doubtful})
            for g in grades
        }

    with i18n.using(language):
        editor = editing()
        draft = editor.new(name)
        assert not [*editor.faults(draft.id)] and content(draft.standard()) == content(BUILT_IN[name])
    assert not editor.is_editable(name) and editor.is_editable(draft.id)


def test_an_edited_limit_decides_the_verdict_on_a_machine_that_never_saw_it(strict_job):
    sheet = sheets_of(strict_job)[0][1]
    assert sheet.status == "over-limit" and sheet.limits.citation == "本所 · Class II"
    assert sheets_of(Job((FIGURE,)))[0][1].status == "ok"


def test_only_a_changed_or_confirmed_number_loses_its_dagger(copy):
    row = row_of(copy, "directions", "dj2")
    row.texts |= {"closure": "8.0", "collimation": "12"}
    row.confirmed.add("rounds")
    standings = copy.standard().kinds["directions"]["dj2"].standings
    assert standings == {"closure": Standing.UNCONFIRMED, "collimation": Standing.OWN, "rounds": Standing.OWN}


@pytest.mark.parametrize(
    ("column", "text", "cause"),
    [("azimuth", "", "needed"), ("azimuth", "1O", "not a number"), ("azimuth", "0", "more than 0"),
     ("m", "-5", "more than 0"), ("relative", "0.0002", "more than 1"), ("relative", "15,000", "15000"),
     ("relative", "2/5000", "not a number"), ("azimuth", "1/5", "not a number"), ("points", "7.5", "whole"),
     ("length", "", "needed"), ("name", " ", "Type a name"), ("name", "Class II", "Another"),
     ("name", "二级", "Another"), ("name", "class-2", "Another")],
)  # fmt: skip
def test_a_bad_cell_is_named_with_its_cause_and_keeps_its_text(copy, column, text, cause):
    row = row_of(copy, "traverse", "class-1")
    row.texts[column] = text
    assert cause in copy.fault(row, column) and (row, column) in [fault[1:] for fault in copy.faults()]
    assert row.texts[column] == text


def test_a_new_standard_is_built_grade_by_grade(editing):
    editor = editing()
    draft = editor.new()
    assert [fault.cause for fault in editor.faults(draft.id)] == ["Type a name.", "Add at least one grade."]
    draft.name = "GB 50026"
    assert next(editor.faults(draft.id)).cause == "Another has this name."
    draft.name = "大橋"
    draft.add("traverse").texts |= {"name": "引道", "azimuth": "１０", "relative": "1/15000"}
    draft.add("traverse")
    deck = draft.add("traverse")
    deck.texts |= {"name": "橋面", "azimuth": "3.6", "relative": "40 000"}
    draft.move(deck, -2)
    assert not [*editor.faults(draft.id)]
    (standard,) = editor.standards().own
    assert [(grade.name, grade.limits) for grade in standard.kinds["traverse"].values()] == [
        ("橋面", {"azimuth": 3.6, "relative": 40000}),
        ("引道", {"azimuth": 10, "relative": 15000}),
    ]


def test_rules_without_grades_have_one_row_and_a_possible_range(editing):
    draft = editing().new("tw-cadastral")
    row = draft.rows["intersection"][0]
    row.texts["most"] = "20"
    assert not draft.may_add("intersection") and draft.fault(row, "most") == "This must be more than 30."


def test_a_plug_ins_limits_outlive_an_edit():
    data = {
        "tunnel": {"a": {"name": "A", "breakthrough": 0.00005}},
        "levelling": {"b": {"name": "B", "flat": 4, "x": 2}},
    }
    draft = StandardDraft(standard_from("ours", data))
    draft.name = "Ours"
    assert draft.standard().kinds == standard_from("ours", data).kinds


def test_renaming_a_grade_keeps_it_chosen_and_signed(editing):
    editor = editing()
    editor.choose(editor.new("gb-50026").id)
    job = signed(Job((FIGURE,), standards=editor.standards()))
    editor = editing(job)
    row_of(editor.drafts[editor.chosen], "triangulation", "class-2").texts["name"] = "乙"
    assert harm_done(job, sheets_of(job), editor.standards()) == []
    assert sheets_of(replace(job, standards=editor.standards()))[0][1].limits.citation.endswith("乙")


def test_the_sheets_that_use_a_grade_or_a_standard_are_known(editing, strict_job):
    other = replace(FIGURE, fields={**FIGURE.fields, "standard": "gb-50026"})
    job = replace(strict_job, sheets=(other, FIGURE, JobSheet("inverse"), JobSheet("figure-1")))
    editor, name = editing(job), job.standards.chosen
    draft = editor.drafts[name]
    used, unused = (row_of(draft, "triangulation", grade) for grade in ("class-2", "class-1"))
    assert (editor.users(name), editor.users(name, used), editor.users(name, unused)) == ([2, 4], [2], [])
    draft.remove(used)
    (line,) = harm_done(job, sheets_of(job), editor.standards())
    assert line.startswith("2. ") and "chosen again" in line and editor.must_stay(name)


def test_only_the_signatures_that_would_be_void_are_named(strict_job):
    job = signed(Job((FIGURE, FIGURE)))
    (line,) = harm_done(job, sheets_of(job), strict_job.standards)
    assert line.startswith("1. ") and "甲" in line
    assert (
        harm_done(job, sheets_of(job), Standards("gb-t-12898")) == []
    )  # it leaves triangulation to GB 50026


def test_another_job_is_offered_the_standard_and_gets_it_only_when_it_is_chosen(editing, strict_job):
    editor, name = editing(), strict_job.standards.chosen
    assert editor.drafts[name].name == "本所" and editor.standards() == Standards() and not editor.changed
    assert editor.office.choose(Standards(), name) == strict_job.standards


def test_a_jobs_copy_wins_and_never_overwrites_the_offices_later_version(editing, strict_job):
    def m(editor):
        return row_of(editor.drafts[name], "triangulation", "class-2").texts

    name, later = strict_job.standards.chosen, editing()
    m(later)["m"] = "6"
    later.remember()
    editor = editing(strict_job)
    assert editor.office.choose(strict_job.standards, name) == strict_job.standards and m(editor)["m"] == "4"
    m(editor)["m"] = "5"
    editor.remember()
    assert m(editing())["m"] == "6"
    editor.take_offices(name)
    assert editor.standards().own[0].kinds["triangulation"]["class-2"].limits["m"] == 6


def test_a_removed_standard_is_no_longer_offered(editing, strict_job, tmp_path):
    editor, name = editing(strict_job), strict_job.standards.chosen
    editor.remove(name)
    editor.remember()
    assert editor.standards() == Standards() and name not in editing().drafts
    assert [path.suffix for path in (tmp_path / "standards").iterdir()] == [".removed"]


def test_a_limits_file_is_taken_into_the_job_with_its_signatures(editing, tmp_path, monkeypatch):
    path = tmp_path / "ours.toml"
    path.write_text('[triangulation]\nclass-2 = { name = "II", m = 7, triangle = 20, side = 9000 }', "utf-8")
    monkeypatch.setenv("PINGCHA_LIMITS", str(path))
    job = signed(Job((FIGURE,)))
    editor = editing(job)
    assert not editor.is_editable("PINGCHA_LIMITS")
    editor.store("PINGCHA_LIMITS", in_job=True)
    monkeypatch.delenv("PINGCHA_LIMITS")
    assert not sheets_of(job)[0][1].standing_signatures
    sheet = sheets_of(replace(job, standards=editor.standards()))[0][1]
    assert sheet.standing_signatures and sheet.limits.citation == "ours.toml · II"


@pytest.mark.parametrize("text", ["{", '{"traverse": {"a": {"name": "A"}}}'])
def test_a_damaged_file_is_named_and_costs_no_other_standard(editing, strict_job, tmp_path, text):
    (tmp_path / "standards" / "bad.json").write_text(text, "utf-8")
    office = editing().office
    assert [*office.known] == [strict_job.standards.chosen] and "bad.json" in office.unreadable[0]


def test_any_id_is_remembered_inside_the_folder_or_the_failure_is_told(tmp_path):
    standard = standard_from("橋/2024.1", {"levelling": {"a": {"name": "A", "flat": 4}}})
    OfficeStandards(tmp_path).remember(standard)
    assert OfficeStandards(tmp_path).known == {"橋/2024.1": standard}
    with pytest.raises(FileError):
        OfficeStandards(next(tmp_path.iterdir())).remember(standard)
