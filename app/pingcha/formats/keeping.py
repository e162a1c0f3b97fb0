"""Writes a file without destroying work: an old file that can't be made again is kept beside the new one.

A file can be made again if it is an export that nobody has changed. Most formats have no place for a mark of ours,
so the checksums of the latest exports are noted in the user's data folder.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from pingcha.formats.foreign import ZIP
from pingcha.formats.recognition import is_job
from pingcha.formats.registry import JOB, PDF
from pingcha.job.computation import Computation
from pingcha.job.disk import FileError, data_folder, read_bytes, write_atomically
from pingcha.job.doubts import gathering
from pingcha.job.encodings import glimpse
from pingcha.job.job_file import Job
from pingcha.text.i18n import _

_MOST_NOTED = 5000
_SEAL_SIZE = 40


def write_export(path: Path, data: bytes, source: Path | None = None) -> list[str]:
    """Write it, and return a line on the old file if that was kept. `source` is the file that it was made from."""
    data = _sealed(data)
    old = _old_content(path)
    if not old or old == data:
        reason = ""
    elif source and source.exists() and path.samefile(source):
        reason = _("It is the file that was read.")
    elif _loses_signatures(job := _job_in(old), data):
        reason = _("It holds signed sheets.")
    else:
        reason = "" if _is_export(old, job) else _("It may hold other work.")
    with keeping(path, reason) as told:
        write_atomically(path, data)
    _note(data)
    return told


@contextmanager
def keeping(path: Path, reason: str) -> Iterator[list[str]]:
    """Around the writing of a file. If there is a reason, the old one is first copied to a name like plan.old1.xlsx.

    It gives the line that tells the user so, if there was anything to keep.
    """
    if not reason or not (old := _old_content(path)):
        yield []
        return
    names = (path.with_name(f"{path.stem}.old{number}{path.suffix}") for number in count(1))
    copy = next(name for name in names if not os.path.lexists(name))
    write_atomically(copy, old)
    try:
        yield [_("The file that was there is kept as {name}.", name=copy.name) + f" {reason}"]
    except FileError:  # the old file is still in its place
        copy.unlink(missing_ok=True)
        raise


def holds_job(path: Path) -> bool:
    """Whether it is a job file, and not one of another format under a job's ending."""
    return is_job(glimpse(_old_content(path)))


def _old_content(path: Path) -> bytes:
    return read_bytes(path) if os.path.isfile(path) else b""  # noqa: PTH113 (Path.is_file can raise)


def _job_in(data: bytes) -> Job:
    """That of a job file or of a PDF. For any other file it is empty."""
    with suppress(FileError), gathering():
        for known in (JOB, PDF):
            if known.recognises and known.recognises(glimpse(data)):
                return known.read(data)
    return Job()


def _loses_signatures(old: Job, data: bytes) -> bool:
    """Whether the new file lacks a signature of the old one, or changes what the signature was given for."""
    signed = [index for index, sheet in enumerate(old.sheets) if sheet.signatures]
    if not signed:
        return False
    new, links = _job_in(data), Computation(old)
    covered = [old.sheets[index] for index in set(signed).union(*map(links.upstream, signed))]
    return old.standards != new.standards or not all(
        any(
            (other.form, other.fields) == (sheet.form, sheet.fields)
            and {*sheet.signatures} <= {*other.signatures}
            for other in new.sheets
        )
        for sheet in covered
    )


def _is_export(data: bytes, job: Job) -> bool:
    """Whether Pingcha exported it and nothing has changed it. A PDF and a workbook show that on any machine."""
    if data.startswith(b"%PDF"):  # remarks and digital signatures are annotations, mostly added after the end
        ours = b"/Creator (Pingcha " in data and b"ReportLab" in data[:100]
        understood = b"/EmbeddedFile" not in data or job.sheets  # a newer program's job may be signed
        if ours and understood and b"/Annots" not in data and data.count(b"%%EOF") == 1:
            return True
    return data.endswith(_seal(data[: -_SEAL_SIZE - 2])) or _checksum(data) in _noted()


def _sealed(data: bytes) -> bytes:
    """A workbook with its checksum as the archive's comment, whose length is in the last two bytes until then."""
    if not (data.startswith(ZIP) and data.endswith(b"\0\0")):
        return data
    return data[:-2] + _SEAL_SIZE.to_bytes(2, "little") + _seal(data[:-2])


def _seal(content: bytes) -> bytes:
    return f"Pingcha {_checksum(content)}".encode()


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _noted() -> list[str]:
    try:
        return (data_folder() / "exports.txt").read_text("latin-1").split()
    except OSError:
        return []


def _note(data: bytes) -> None:
    """If this fails, the only harm is that the next export keeps a copy."""
    with suppress(OSError):
        data_folder().mkdir(parents=True, exist_ok=True)
        noted = _noted()
        full = len(noted) > 2 * _MOST_NOTED
        with (data_folder() / "exports.txt").open("w" if full else "a", encoding="latin-1") as file:
            file.writelines(f"{line}\n" for line in [*noted[-_MOST_NOTED:] * full, _checksum(data)])
