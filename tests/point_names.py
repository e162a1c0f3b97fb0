"""Ordinary names of places and points, written by a model, and how each is read when it is alone in a file.

Run as a script, it prints the figures of docs/commands.md.
"""

from collections import Counter

from pingcha.job.doubts import gathering
from pingcha.job.encodings import decode

_PAIRS = """
水准/水準 图根/圖根 导线/導線 控制点/控制點 三角点/三角點 基准/基準 测站/測站 后视/後視 转点/轉點 支点/支點 界址/界址
桥墩/橋墩 隧道口/隧道口 大坝/大壩 水库/水庫 泵站/泵站 水塔/水塔 烟囱/煙囪 楼顶/樓頂 路口/路口 学校/學校 医院/醫院
粮库/糧庫 砖厂/磚廠 变电所/變電所 加油站/加油站 码头/碼頭 渡口/渡口 闸门/閘門 涵洞/涵洞 斜井/斜井 竖井/豎井 矿部/礦部
东山/東山 西岭/西嶺 南坡/南坡 北峰/北峰 小山/小山 石山/石山 平山/平山 青山/青山 孤山/孤山 尖山/尖山 鸡冠山/雞冠山
凤凰山/鳳凰山 馒头山/饅頭山 笔架山/筆架山 狮子岩/獅子岩 老鹰嘴/老鷹嘴 骆驼峰/駱駝峰 卧牛岗/臥牛崗 黄土坡/黃土坡
张庄/張莊 李家村/李家村 王家湾/王家灣 刘屯/劉屯 赵家沟/趙家溝 陈厝/陳厝 杨柳铺/楊柳鋪 周口/周口 吴堡/吳堡 郭店/郭店
北京/北京 上海/上海 天津/天津 重庆/重慶 武汉/武漢 长沙/長沙 南昌/南昌 合肥/合肥 郑州/鄭州 太原/太原 兰州/蘭州
西宁/西寧 银川/銀川 拉萨/拉薩 贵阳/貴陽 昆明/昆明 桂林/桂林 深圳/深圳 珠海/珠海 厦门/廈門 宁波/寧波 无锡/無錫
芜湖/蕪湖 蚌埠/蚌埠 邯郸/邯鄲 秦皇岛/秦皇島 鞍山/鞍山 抚顺/撫順 哈尔滨/哈爾濱 包头/包頭 咸阳/咸陽 绵阳/綿陽
遵义/遵義 曲靖/曲靖 衡阳/衡陽 株洲/株洲 荆门/荊門 烟台/煙台 潍坊/濰坊 淄博/淄博 衢州/衢州 漳州/漳州 韶关/韶關
台北/臺北 台中/台中 台南/臺南 高雄/高雄 基隆/基隆 新竹/新竹 嘉义/嘉義 桃园/桃園 苗栗/苗栗 彰化/彰化 南投/南投
云林/雲林 屏东/屏東 宜兰/宜蘭 花莲/花蓮 澎湖/澎湖 金门/金門 马祖/馬祖 板桥/板橋 三重/三重 淡水/淡水 汐止/汐止
瑞芳/瑞芳 莺歌/鶯歌 中坜/中壢 杨梅/楊梅 竹东/竹東 头份/頭份 丰原/豐原 沙鹿/沙鹿 雾峰/霧峰 鹿港/鹿港 员林/員林
埔里/埔里 草屯/草屯 斗六/斗六 虎尾/虎尾 朴子/朴子 新营/新營 麻豆/麻豆 冈山/岡山 旗山/旗山 美浓/美濃 潮州/潮州
恒春/恆春 垦丁/墾丁 罗东/羅東 苏澳/蘇澳 玉里/玉里 关山/關山 绿岛/綠島 阿里山/阿里山 虎子山/虎子山 七星山/七星山
东/東 南/南 西/西 北/北 甲/甲 乙/乙 丙/丙 左/左 右/右 上/上 下/下 山/山 站/站 点/點 桩/樁 井/井 楼/樓 塔/塔 桥/橋
补/補 新/新 墩/墩 沉/沉 石/石 水/水 图/圖 村/村 湖/湖 沙河/沙河 清溪/清溪 白沙/白沙 双桥/雙橋 龙潭/龍潭 莲塘/蓮塘
太平/太平 永安/永安 和平/和平 前进/前進 红旗/紅旗 幸福/幸福 光明/光明 向阳/向陽 五里亭/五里亭 十字坡/十字坡
关帝庙/關帝廟 观音寺/觀音寺 土地公/土地公 祠堂/祠堂 牌坊/牌坊 操场/操場 食堂/食堂 宿舍/宿舍 图书馆/圖書館
旗杆/旗桿 花坛/花壇 围墙/圍牆 车间/車間 锅炉房/鍋爐房 茶场/茶場 果园/果園 鱼塘/魚塘 芦苇荡/蘆葦蕩 榕树下/榕樹下
"""
SIMPLIFIED, TRADITIONAL = zip(*(pair.split("/") for pair in _PAIRS.split()), strict=True)
WESTERN = """Mühle Höhe Brücke Straße Gießen Würzburg Köln Château Église Forêt Besançon Orléans Nîmes Peñón Córdoba
Málaga Logroño Évora Guimarães Setúbal Forlì Cefalù Malmö Västerås Umeå Tromsø Ålesund Næstved""".split()  # noqa: SIM905
CENTRAL = """Kőhegy Győr Pécs Gödöllő Hűvösvölgy Plzeň Třebíč Děčín Říp Sněžka Žilina Košice Ľubovňa Łódź Kraków Gdańsk
Poznań Częstochowa Świdnica Čakovec Šibenik Varaždin Braşov Piteşti Bacău""".split()  # noqa: SIM905
CYRILLIC = "Москва Репер Гора Мост Озеро Курган Пункт Берёзовка Лесная Каменка Київ Рп ПП Башня".split()  # noqa: SIM905

SAVED = {
    "Simplified, GB18030": (SIMPLIFIED, "gb18030"),
    "Traditional, Big5": (TRADITIONAL, "big5"),
    "Traditional, GB18030": (TRADITIONAL, "gb18030"),
    "Chinese, UTF-8": (tuple(dict.fromkeys(SIMPLIFIED + TRADITIONAL)), "utf-8"),
    "Western, cp1252": (WESTERN, "cp1252"),
    "Central, cp1250": (CENTRAL, "cp1250"),
    "Cyrillic, cp1251": (CYRILLIC, "cp1251"),
    "European, UTF-8": (WESTERN + CENTRAL + CYRILLIC, "utf-8"),
}


def outcome(name, encoding):
    """Whether it is read right, and whether the user is asked, with the right reading among the answers."""
    text = f"{name}1,52.318\nBM2,61.774\n"
    with gathering() as doubts:
        right = decode(text.encode(encoding)) == text
    offered = [words for question in doubts.questions for words in question.readings.values()]
    return ("right" if right else "wrong") + ", asked" * any(name in words for words in offered)


if __name__ == "__main__":
    for title, (names, encoding) in SAVED.items():
        print(title, len(names), dict(Counter(outcome(name, encoding) for name in names)))
