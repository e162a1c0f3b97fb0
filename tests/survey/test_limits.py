import pytest

from support import example, messages


def test_an_office_can_use_its_own_limits(tmp_path, monkeypatch):
    path = tmp_path / "limits.toml"
    path.write_text(
        '[triangulation]\nours = { name = ["甲", "甲", "Ours"], m = 4, triangle = 9, side = 5000 }', "utf-8"
    )
    monkeypatch.setenv("PINGCHA_LIMITS", str(path))
    assert example("figure-1", {"grade": "ours"}).checks[0].limit.value == pytest.approx(8 * 2**0.5)


@pytest.mark.parametrize(
    ("text", "place"),
    [("[triangulation", "line"), ('[triangulation]\nx = { name = "a", m = 4, triangle = 9 }', "triangulation.x.side"),
     ('[triangulation]\nx = { name = ["a", "b", "c"], m = "4" }', "triangulation.x.m")],
)  # fmt: skip
def test_a_bad_limits_file_is_named(tmp_path, monkeypatch, text, place):
    (tmp_path / "limits.toml").write_text(text + "\n", "utf-8")
    monkeypatch.setenv("PINGCHA_LIMITS", str(tmp_path / "limits.toml"))
    sheet = example("figure-1")
    assert sheet.status == "error" and place in messages(sheet)
