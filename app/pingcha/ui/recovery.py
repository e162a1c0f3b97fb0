"""Autosave. A copy of unsaved work is kept in the user's data folder until it is saved or given up."""

import logging
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from pingcha.job import job_file
from pingcha.job.disk import FileError, data_folder
from pingcha.job.document import Document
from pingcha.job.job_file import Job

_DELAY = 300  # milliseconds from an entry to its copy
_SOURCE = "recovered-from"


class Orphan(NamedTuple):
    """Work that a program left behind when it ended without closing."""

    path: Path
    job: Job
    source: Path | None


def _lock(path: Path) -> QLockFile:
    """It is stale as soon as the process that holds it is gone, and never merely by age."""
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


def orphans() -> Iterator[Orphan]:
    """The newest first. A copy that can't be read is left where it is."""
    paths = (data_folder() / "recovery").glob(f"*{job_file.SUFFIX}")
    for path in sorted(paths, key=lambda path: path.stat().st_mtime, reverse=True):
        lock = _lock(path)
        if lock.tryLock(0):
            try:
                job = job_file.load(path)
                others = dict(job.others)
                source = others.pop(_SOURCE, None)
                job = replace(job, others=others)
                yield Orphan(path, job, Path(source) if isinstance(source, str) else None)
            except FileError:
                logging.getLogger("pingcha").exception("A recovery copy can't be read: %s", path)
            finally:
                lock.unlock()


class Autosave(QObject):
    failed = Signal(str)

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self.path = data_folder() / "recovery" / f"{uuid.uuid4().hex}{job_file.SUFFIX}"
        self._lock = _lock(self.path)
        self._writer = ThreadPoolExecutor(1)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY)
        self._timer.timeout.connect(lambda: self._writer.submit(self._write, self._snapshot()))
        document.edited.connect(self._schedule)

    def flush(self) -> bool:
        """Bring the copy up to date now. False if it can't be written."""
        self._timer.stop()
        return self._writer.submit(self._write, self._snapshot()).result()

    def close(self) -> None:
        """The work is saved or given up."""
        self._timer.stop()
        self._writer.submit(self._write, None).result()
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():  # steady typing must not put the copy off
            self._timer.start()

    def _snapshot(self) -> Job | None:
        document = self._document
        if not document.modified:
            return None
        if not self._lock.isLocked():
            with suppress(OSError):  # the write that follows reports it
                self.path.parent.mkdir(parents=True, exist_ok=True)
            self._lock.tryLock(0)
        source = {_SOURCE: str(document.source.resolve())} if document.source else {}
        return replace(document.job, others={**document.job.others, **source})

    def _write(self, job: Job | None) -> bool:
        if job is None:
            with suppress(OSError):
                self.path.unlink()
            return True
        try:
            job_file.save(job, self.path)
        except FileError:
            self.failed.emit(str(self.path.parent))
            return False
        return True
