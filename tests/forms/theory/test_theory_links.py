"""A link to or from these forms follows the kind of value that the user chose."""

import pytest

from pingcha.job.computation import Computation
from pingcha.job.job_file import Job, JobSheet
from pingcha.job.links import Source

SOURCES = {  # each has a mean error of √2 in its last place
    "length": ("10.001", "10.003"),
    "angle": ("30 00 01", "30 00 03"),
    "number": ("11", "13"),
}


def linked(source, name, form, fields, key):
    """The text that arrives in the cell `key`, or None if the link is refused."""
    job = Job((source, JobSheet(form, fields | {key: str(Source(1, name))})))
    _source, (_number, sheet) = Computation(job).numbered()
    refused = any(problem.where == key and " takes " in problem.message for problem in sheet.problems)
    return None if refused else sheet.fields[key]


def direct(kind):
    first, second = SOURCES[kind]
    return JobSheet("direct-observations", {"kind": kind, "obs.1.value": first, "obs.2.value": second})


@pytest.mark.parametrize(
    ("kind", "name", "form", "fields", "key", "text"),
    [
        ("length", "m", "direct-observations", {}, "sigma", "1.41"),
        ("length", "m", "observation-equations", {}, "obs.1.l", "1.41"),
        ("length", "m", "condition-equations", {}, "w.a", "1.41"),
        ("length", "m", "error-propagation", {}, "measure.1.error", "0.00141"),
        ("length", "m", "direct-observations", {"weights": "errors"}, "obs.1.weight", "0.00141"),
        ("length", "mean", "double-observations", {"kind": "number"}, "pair.1.first", "10.0020"),
        ("length", "mean", "double-observations", {"kind": "angle"}, "pair.1.first", None),
        ("length", "mean", "condition-equations", {}, "obs.1.a", "10.0020"),
        ("length", "m", "condition-equations", {"kind": "angle", "obs.1.a": "1"}, "w.a", None),
        ("length", "m", "condition-equations", {"kind": "angle", "obs.1.a": "1.73"}, "w.a", "0.00141"),
        ("angle", "m", "error-propagation", {"measure.1.kind": "angle"}, "measure.1.error", "1.41"),
        ("angle", "mean", "error-propagation", {"measure.1.kind": "angle"}, "measure.1.value", "30°00′02.0″"),
        ("angle", "m", "direct-observations", {}, "sigma", None),
        ("number", "m", "direct-observations", {}, "sigma", "1.41"),
    ],
)
def test_a_link_is_converted_taken_as_it_stands_or_refused(kind, name, form, fields, key, text):
    assert linked(direct(kind), name, form, fields, key) == text


@pytest.mark.parametrize(
    ("function", "text"), [("2a", "40.0"), ("a²", "0.400"), ("ka", "0.0400"), ("1000a", "20.0")]
)
def test_only_a_function_that_is_surely_a_length_is_converted(function, text):
    rows = {1: ("a", "length", "10", "0.02"), 2: ("k", "number", "2", "0")}
    columns = "name", "kind", "value", "error"
    fields = {f"measure.{i}.{c}": x for i, row in rows.items() for c, x in zip(columns, row, strict=True)}
    source = JobSheet("error-propagation", fields | {"function": function})
    assert linked(source, "m", "direct-observations", {}, "sigma") == text
