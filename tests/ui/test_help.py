import pytest
from PySide6.QtCore import Qt

from pingcha.ui.dialogs.help import HelpDialog


@pytest.mark.parametrize(
    ("language", "procedure", "first_steps"),
    [("en", "How it is computed", "Your first sheet"), ("zh_TW", "計算程序", "第一張計算表")],
)
def test_f1_shows_help_for_the_open_form(example_open, language, procedure, first_steps):
    window = example_open.window
    window.switch_language(language)
    example_open.press(Qt.Key.Key_F1)
    dialog = window.findChild(HelpDialog)
    guide, manual, first = (dialog.tabs.widget(tab).toPlainText() for tab in range(3))
    assert procedure in guide and "23°45′11″" in guide and "k = −ω / [AA]" in guide
    assert "Gordeev" in manual and first_steps in first
    dialog.close()
