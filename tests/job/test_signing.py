import hashlib
import io
import json
from dataclasses import replace

import pytest
from PIL import Image
from pypdf import PdfReader, PdfWriter

from pingcha.cli import main
from pingcha.job import job_file
from pingcha.job.computation import Computation
from pingcha.job.job_file import Job, JobSheet
from pingcha.job.signing import obstacle, signed, unlocked
from pingcha.sheet.signature import digest_of
from support import example_fields

FIRST = JobSheet("figure-1", example_fields("figure-1"))
FED = JobSheet(
    "quadrilateral",
    example_fields("quadrilateral") | {"A.x": "@1:I.x", "A.y": "@1:I.y", "B.x": "6112300", "B.y": "5573900"},
)


def last(*sheets):
    return Computation(Job(sheets)).sheet(len(sheets) - 1)


def sign(*sheets, role="computer", name="甲", image=b""):
    return signed(sheets[-1], last(*sheets), role, name, "2026-12-18", image)


def changed(sheet, **fields):
    return replace(sheet, fields={**sheet.fields, **fields})


def exported(tmp_path, job, language="en"):
    job_file.save(job, tmp_path / "job.pingcha")
    main(["export", str(tmp_path / "job.pingcha"), "-o", str(tmp_path / "job.pdf"), "--lang", language])
    return PdfReader(tmp_path / "job.pdf")


def test_the_digest_is_made_as_the_manual_says():
    digits = hashlib.sha256(b"f\x1ea\x1f1\x1eb\x1f2\x1eUP").hexdigest().upper()
    assert (
        digest_of("f", {"b": " 2", "a": "1", "c": "", "date": "x"}, ["UP"]) == f"{digits[:4]}-{digits[4:8]}"
    )


def test_both_sign_and_the_signatures_survive_the_file():
    both = sign(sign(FIRST), role="checker", name="乙")
    (reopened,) = job_file.loads(job_file.dumps(Job((both,)))).sheets
    assert [s.name for s in last(reopened).standing_signatures] == ["甲", "乙"]


def test_what_stands_in_the_way_of_signing():
    over = changed(FIRST, **{"angle.1": "23 47 11"})
    assert "complete" in obstacle(last(changed(FIRST, m="")), "computer", "甲")
    assert "reason" in obstacle(last(over), "computer", "甲")
    assert not obstacle(last(changed(over, reason="Reobserved twice")), "computer", "甲")
    assert "before" in obstacle(last(FIRST), "checker", "乙")
    assert "two people" in obstacle(last(sign(FIRST)), "checker", "甲")


def test_unlocking_or_any_change_voids_it_visibly(tmp_path):
    fed = sign(FIRST, FED)
    assert last(FIRST, fed).standing_signatures
    for sheets in (
        (FIRST, unlocked(fed)),
        (FIRST, changed(fed, project="Another")),
        (changed(FIRST, m="9"), fed),  # though the coordinates that it hands on are the same
    ):
        assert not last(*sheets).standing_signatures
        assert "Signature void" in exported(tmp_path, Job(sheets)).pages[-1].extract_text()


def test_the_reason_the_seal_and_the_digest_are_printed(tmp_path):
    seal = io.BytesIO()
    Image.new("RGBA", (40, 40), (200, 0, 0, 128)).save(seal, "PNG")
    sheet = sign(changed(FIRST, reason="Reobserved twice", **{"angle.1": "23 47 11"}), image=seal.getvalue())
    (page,) = exported(tmp_path, Job((sheet,))).pages
    assert len(page.images) == 1
    assert all(
        words in page.extract_text()
        for words in ("Reobserved twice", "2026-12-18", f"Digest {last(sheet).digest}")
    )


def test_an_unfinished_sheet_prints_as_a_draft(tmp_path):
    assert "草稿" in exported(tmp_path, Job((changed(FIRST, m=""),)), "zh_TW").pages[0].extract_text()


def test_a_whole_job_has_a_cover_contents_and_bookmarks(tmp_path):
    reader = exported(tmp_path, Job((sign(FIRST), FED), office="第一測量隊", title="大橋"))
    cover = reader.pages[0].extract_text()
    assert all(words in cover for words in ("第一測量隊", "大橋", "Contents", "甲", last(FIRST).digest))
    for mark in reader.outline[1:]:
        number = reader.get_destination_page_number(mark)
        title = mark.title.partition("  ")[2] if mark.title[0].isdigit() else mark.title
        assert title in reader.pages[number].extract_text()
        assert cover.split(title)[1].split("Figure")[0].split("Braced")[0].split().count(str(number + 1))
    assert len(reader.outline) >= 3


def test_a_pdf_opens_as_its_job(tmp_path, capsys):
    exported(tmp_path, Job((sign(FIRST), FED)))
    assert main(["compute", str(tmp_path / "job.pdf"), "--json"]) == 0
    first, second = json.loads(capsys.readouterr().out)["sheets"]
    assert first["signatures"] == [{"role": "computer", "name": "甲", "date": "2026-12-18", "valid": True}]
    assert first["points"]["I"]["x"] == pytest.approx(6111854.8, abs=0.05) and second["status"] == "ok"


def test_another_pdf_is_refused_with_the_cause(tmp_path, capsys):
    writer = PdfWriter()
    writer.add_blank_page(100, 100)
    writer.write(tmp_path / "other.pdf")
    (tmp_path / "broken.pdf").write_bytes((tmp_path / "other.pdf").read_bytes()[:60])
    for name, words in (("other.pdf", "no Pingcha job"), ("broken.pdf", "damaged")):
        assert main(["compute", str(tmp_path / name)]) == 2
        assert words in capsys.readouterr().err
