"""What the heading of a column in someone's table means.

>>> meanings("X (East)"), meanings("纵坐标 X/m"), unit_of("Dist. [km]")
({'y': 3}, {'x': 3}, 'km')
"""

import re
import unicodedata
from functools import lru_cache

DEGREES, MINUTES, SECONDS = "°", "′", "″"
"""The meanings of the columns of an angle that is split in three."""

_NORTH = "n north northing 北 北向 纵 縱"
_EAST = "e east easting 东 東 东向 東向 横 橫"
_POINT = "点名 點名 点名称 點名稱 名称 名稱 name pointname 控制点 控制點"
_NUMBERED = "点号 點號 点 點 point pt pnt pointid pointno ptid ptno pointnumber 桩号 樁號"
_STATION = "测站 測站 测站点 測站點 测站名 測站名 站名 station stn sta at"
_TARGET = "照准点 照準點 目标 目標 觇点 覘點 前视点 前視點 target foresight"
_FROM, _TO = "起点 起點 自 from start", "终点 終點 至 to end"
_LENGTH = "距离 距離 边长 邊長 平距 水平距离 水平距離 长度 長度 distance dist length side hd s d"
_ANGLE = "角度 观测角 觀測角 水平角 转折角 轉折角 左角 右角 angle observedangle β"
_RISE = "高差 观测高差 觀測高差 dh δh heightdifference"
_DIRECTION = "方向 方向值 direction dir hz"

_WORDS = {
    "name": (_POINT, f"{_NUMBERED} {_STATION}", "id no nr number 编号 編號 序号 序號"),
    "h": ("h 高程 高程h 标高 標高 正高 height elevation", "z 高程z elev el rl level altitude"),
    "code": (
        "编码 編碼 代码 代碼 code gradeorcode 等级或编码 等級或編碼",
        "等级 等級 grade",
        "description desc",
    ),
    "station": (_STATION, _FROM),
    "backsight": ("后视点 後視點 后视 後視 backsight bs",),
    "target": (_TARGET, _TO),
    "from": (_FROM, f"{_STATION} 后视点 後視點"),
    "to": (_TO, _TARGET, f"{_POINT} {_NUMBERED}"),
    "angle": (_ANGLE, _DIRECTION),
    "direction": (_DIRECTION, _ANGLE),
    "value": ("观测值 觀測值 value", f"{_DIRECTION} {_ANGLE}"),
    "azimuth": ("方位角 azimuth bearing az",),
    "length": (_LENGTH, "l 路线长 路線長"),
    "distance": (_LENGTH,),
    "dh": (_RISE, "h"),
    "difference": (_RISE, "h"),
    "stations": ("测站数 測站數 站数 站數 setups stations",),
    DEGREES: ("° 度 d deg degrees",),
    MINUTES: ("′ ' 分 m min minutes",),
    SECONDS: ("′′ \" '' 秒 s sec seconds",),
}
"""By the key of a form's column; the surest words first."""

_UNITS = {"m": "m", "米": "m", "公尺": "m", "mm": "mm", "毫米": "mm", "公釐": "mm", "cm": "cm", "厘米": "cm"}
_UNITS |= {"公分": "cm", "km": "km", "公里": "km", "千米": "km", "ft": "ft", "feet": "ft"}
_UNIT = re.compile(rf"(?:[(\[/_, ]) ?({'|'.join(_UNITS)}) ?[)\]]?$")
_IDLE = re.compile(r"[坐座][标標]|coordinates?|coord")
_TOKEN = re.compile(r"[a-zα-ω0-9]+|[\u4e00-\u9fff]+|[°′'\"]+")


def _plain(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading[:200]).lower().split())


def unit_of(heading: str) -> str:
    """The unit of length that it names, or ""."""
    found = _UNIT.search(_plain(heading))
    return _UNITS[found[1]] if found else ""


def _tokens(heading: str) -> list[str]:
    return _TOKEN.findall(_IDLE.sub(" ", _UNIT.sub("", _plain(heading))))


def gist(heading: str) -> str:
    """For comparing two headings."""
    return "".join(_tokens(heading))


@lru_cache(4096)
def meanings(heading: str) -> dict[str, int]:
    """The columns that it may head, each with how sure that is, from 1 to 3.

    A word of the compass overrules a letter: x is north to a surveyor, but east in CAD and GIS.
    """
    tokens = _tokens(heading)
    north, east = (set(words.split()) & set(tokens) for words in (_NORTH, _EAST))
    if tokens and set(tokens) <= {"x", "y", *north, *east}:
        if bool(north) != bool(east):
            return {"x" if north else "y": 3}
        return {tokens[0]: 2} if tokens in (["x"], ["y"]) else {}
    # An angle's heading often ends in its unit: 观测角 (° ′ ″)
    gists = {"".join(tokens), "".join(_tokens(re.sub(r"[(\[].*|(?<=\w) ?[°′'\" ]+$", "", _plain(heading))))}
    return {
        column: 3 - rank
        for column, ranks in _WORDS.items()
        for rank, words in reversed(list(enumerate(ranks)))
        if gists & set(words.split())
    }
