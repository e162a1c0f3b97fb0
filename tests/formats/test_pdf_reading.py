"""A PDF that is opened as a job."""

import random

from pingcha.cli import main
from pingcha.formats.pdf import reader
from pingcha.job import job_file
from pingcha.job.disk import FileError
from pingcha.kit.form import all_forms
from support import damaged


def test_a_damaged_pdf_gives_its_own_job_or_a_refusal(tmp_path):
    """Never another job: that would be a wrong number that looks right."""
    source, path = all_forms()["inverse"].example, tmp_path / "sheet.pdf"
    main(["export", str(source), "-o", str(path)])
    data, chance, refused = path.read_bytes(), random.Random(6), 0
    assert reader.read(data) == job_file.load(source)
    start = data.index(b"stream", data.index(b"/Type /EmbeddedFile"))
    attachment = range(start, data.index(b"endstream", start))
    flipped = [data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :] for at in attachment]
    for spoilt in (*flipped, *(damaged(data, chance) for _trial in range(300))):
        try:
            assert reader.read(spoilt) == job_file.load(source)
        except FileError as error:
            assert len(str(error)) > 12
            refused += 1
    assert refused
