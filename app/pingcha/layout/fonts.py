"""The two faces. They come from a dependency, so no system font is needed."""

from pathlib import Path

import pylopdf_fonts_zh_cn

from pingcha.layout.primitives import Face

FILES: dict[Face, Path] = {"serif": pylopdf_fonts_zh_cn.serif_path(), "sans": pylopdf_fonts_zh_cn.sans_path()}
"""Words are set in the serif. Figures are set in the sans, whose digits all have one width."""

BOLD_STROKE = 0.032
"""The faces have one weight. Bold is drawn with an outline this many ems wide."""
