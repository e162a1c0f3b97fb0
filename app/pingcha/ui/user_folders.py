"""Where the window keeps its settings and the office's standards."""

from PySide6.QtCore import QSettings

from pingcha.job.disk import data_folder
from pingcha.job.job_file import Job
from pingcha.job.office_standards import OfficeStandards
from pingcha.survey.limits import Standards


def settings() -> QSettings:
    return QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat)


def office_standards() -> OfficeStandards:
    return OfficeStandards(data_folder() / "standards")


def new_job() -> Job:
    """With the office's name, and the standard that was last chosen if it is still to be had."""
    office, name, standards = office_standards(), str(settings().value("standard", "")), Standards()
    if name in office.offered(standards):
        standards = office.choose(standards, name)
    return Job(office=str(settings().value("office", "")), standards=standards)
