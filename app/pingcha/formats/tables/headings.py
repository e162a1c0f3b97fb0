"""What the heading of a column in someone's table means.

>>> meanings("X (East)"), meanings("纵 坐 标 X/m"), meanings("1985国家高程"), meanings("橢球高")
({'y': 3}, {'x': 3}, {'h': 3}, {'h': 1})
"""

import re
from functools import lru_cache

from pingcha.formats.tables.units import folded, without_unit

DEGREES, MINUTES, SECONDS = "°", "′", "″"
"""The meanings of the columns of an angle that is split in three."""
ELLIPSOIDAL = SERIAL = 1
"""How sure a height above the ellipsoid is as `h`, and a serial number as `name`."""

_NORTH = "n north northing 北 北向 北方向 南北 南北向 纵 縱 纵向 縱向 纵轴 縱軸"
_EAST = "e east easting 东 東 东向 東向 东方向 東方向 东西 東西 东西向 東西向 横 橫 横向 橫向 横轴 橫軸"
_POINT = (
    "点名 點名 点号 點號 点 點 点位 點位 名称 名稱 测点 測點 控制点 控制點 水准点 水準點 导线点 導線點 图根点 圖根點 "
    "界址点 界址點 桩号 樁號 桩名 樁名 桩位 樁位 name point pt pnt pointname ptname pointid pointno ptid ptno "
    "pointnumber benchmark"
)
_SERIAL = "序号 序號 序 顺序号 順序號 项次 項次 流水号 流水號 行号 serial index fid objectid"
_STATION = "测站 測站 测站点 測站點 测站名 測站名 站名 station stn sta at"
_TARGET = "照准点 照準點 目标 目標 觇点 覘點 前视点 前視點 target foresight"
_FROM, _TO = "起点 起點 自 from start", "终点 終點 至 to end"
_LENGTH = "距离 距離 边长 邊長 平距 水平距离 水平距離 长度 長度 distance dist length side hd s d"
_ANGLE = "角度 观测角 觀測角 水平角 转折角 轉折角 左角 右角 angle observedangle β"
_RISE = "高差 观测高差 觀測高差 dh δh heightdifference"
_DIRECTION = "方向 方向值 direction dir hz"

_WORDS = {
    "name": (_POINT, f"{_STATION} id pid no nr number label 编号 編號 站号 站號", _SERIAL),
    "code": (
        "编码 編碼 代码 代碼 地物编码 地物代碼 点编码 code gradeorcode 等级或编码 等級或編碼",
        "等级 等級 grade",
        "description desc",
    ),
    "station": (_STATION, _FROM),
    "backsight": ("后视点 後視點 后视 後視 backsight bs",),
    "target": (_TARGET, _TO),
    "from": (_FROM, f"{_STATION} 后视点 後視點"),
    "to": (_TO, _TARGET, _POINT),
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

_DATUM = re.compile(
    r"(?:cgcs|wgs|twd|twvd|bj|xian|北京|西安)[-_ ]?\d+|(?<![\d.])(?:19(?:54|56|80|85)|2000)(?![\d.])年?"
    r"|(?<!\d)(?:54|56|67|80|84|85|97)(?=[\u4e00-\u9fff])|(?<=\b[xyhne])_?(?:54|56|67|80|85|97)\b"
    r"|(?:[国國]家)?大地[坐座][标標]系?|[国國]家|[黄黃]海|北京|西安|基[准準]|(?<=[标標程])系[统統]?"
)
_IDLE = re.compile(r"[坐座][标標]值?|coordinates?|coord")
_QUALIFIER = re.compile(
    r"平面|直角|高斯|投影|平差[后後]?|已知|近似|[实實][测測]|[设設][计計]|本地|[当當]地|地方|[独獨]立|施工|[网網]格|成果"
    r"|二度分[带帶]|[新旧舊原值]|^(?:grid|local|map|point|tm2|gps|gnss|rtk|old|new|system|adjusted)$"
)
_HEIGHT = re.compile(
    r"[hz]|.*高程|.*(?<![目觇覘])[标標]高|正常?高|水[准準]高|海拔(?:高度?)?|高度|(?:大地|[椭橢]球)高?度?"
    r"|(?:ortho(?:metric)?|normal|ell(?:ips(?:oid(?:al)?)?)?)?(?:height|ht|elev(?:ation)?)?|el|rl|level|alt(?:itude)?|hae"
)
_ELLIPSOID = re.compile(r"大地(?![坐座][标標])|大地[坐座][标標](?!系).*z\b|[椭橢]球|\bell|\bhae\b|wgs")
_NO_POSITION = re.compile(
    r"增量|改正|[误誤较較残殘偏]差|精度|位移|[变變]化|[异異]常|[仪儀]器|[视視][线線]|空[间間]|地心|ecef|geocentric|rms|error|[σδ]"
)
_MEANS = r"(?:[坐座][标標]|[轴軸值]|方向|[ :=(为為是即指向朝]|表示|代表|is|the)*"
_X_IS_EAST = re.compile(
    rf"(?<![a-z])(?:x{_MEANS}(?:[东東横橫]|east|e\b)|y{_MEANS}(?:南?北|[纵縱]|north|n\b))"
    rf"|[东東横橫]{_MEANS}[为為是=] ?x|[北纵縱]{_MEANS}[为為是=] ?y"
)
_NAMING = re.compile(r"(?:名[称稱]?|[编編]?[号號])$")
_TOKEN = re.compile(r"[a-zα-ω0-9]+|[\u4e00-\u9fff]+|[°′'\"]+")


def _tokens(heading: str) -> list[str]:
    """Its words, without a unit, a datum or the word for coordinates. Chinese is often spaced out: 点 名."""
    text = re.sub(r"(?<=[\u4e00-\u9fff]) (?=[\u4e00-\u9fff])", "", without_unit(heading))
    return _TOKEN.findall(_IDLE.sub(" ", _DATUM.sub(" ", text)))


def gist(heading: str) -> str:
    """For comparing two headings."""
    return "".join(_tokens(heading))


def is_no_position(heading: str) -> bool:
    """Whether an X, Y or H under it is an error, an increment or the like, or is geocentric."""
    return _NO_POSITION.search(folded(heading).replace(" ", "")) is not None


def is_ellipsoidal(heading: str) -> bool:
    """Whether a height under it is one above the ellipsoid."""
    return _ELLIPSOID.search(folded(heading)) is not None or "大地高" in gist(heading)


def says_x_is_east(note: str) -> bool:
    """Whether a title or a remark says so, or that y is north."""
    return _X_IS_EAST.search(folded(note)) is not None


def holds_both_axes(heading: str) -> bool:
    """Whether it puts x and y in one column, as 坐标 X/Y does."""
    axes = {key for token in _tokens(heading) for key in meanings(token)}
    return {"x", "y"} <= axes and not meanings(heading) and not is_no_position(heading)


@lru_cache(4096)
def meanings(heading: str) -> dict[str, int]:
    """The columns that it may head, each with how sure that is, from 1 to 3.

    A word of the compass overrules a letter: x is north to a surveyor, but east in CAD and GIS.
    """
    tokens = _tokens(heading)
    words = {word for token in tokens if (word := _QUALIFIER.sub("", token))}
    north, east = (set(compass.split()) & words for compass in (_NORTH, _EAST))
    if words and words <= {"x", "y", *north, *east}:
        if bool(north) != bool(east):
            return {"x" if north else "y": 3}
        return {words.pop(): 2} if words in ({"x"}, {"y"}) else {}
    # An angle's heading often ends in its unit: 观测角 (° ′ ″)
    stem = gist(re.sub(r"[(\[].*|(?<=\w) ?[°′'\" ]+$", "", folded(heading)))
    found = _listed("".join(tokens)) or _listed(stem) or _listed(_NAMING.sub("", stem))
    if not found and tokens:  # it may say one thing twice: 距离 S, 点名 Name
        first, *others = map(_listed, tokens)
        found = {key: sure for key, sure in first.items() if all(key in other for other in others)}
    if not found and re.search(r"[点點桩樁]位?" + _NAMING.pattern, stem):
        return {"name": 3}
    if (words and all(map(_HEIGHT.fullmatch, words))) or (stem and _HEIGHT.fullmatch(stem)):
        found["h"] = ELLIPSOIDAL if is_ellipsoidal(heading) else 3
    return found


def _listed(word: str) -> dict[str, int]:
    return {
        column: 3 - rank
        for column, ranks in _WORDS.items()
        for rank, words in reversed(list(enumerate(ranks)))
        if word in words.split()
    }
