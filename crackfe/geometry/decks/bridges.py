"""Plate and rib sizes of ten Chinese orthotropic decks, compiled by Chen Shi (2019, Table 3.1).

Where the table gives a range of thickness, this is the thinnest. It gives no diaphragm for Hangzhou Bay.
"""

_KEYS = (
    "deck_thickness_mm",
    "rib_thickness_mm",
    "rib_height_mm",
    "rib_top_width_mm",
    "rib_bottom_width_mm",
    "rib_spacing_mm",
    "span_mm",
    "diaphragm_thickness_mm",
)

_SIZES = {
    "humen": (12, 8, 260, 320, 200, 620, 4000, 8),
    "sutong": (12, 8, 300, 300, 180, 600, 4000, 10),
    "hangzhou_bay": (14, 8, 280, 300, 170, 600, 3750),
    "jinan_yellow_river": (14, 8, 280, 300, 170, 600, 3750, 10),
    "qingdao_bay": (16, 8, 280, 300, 170, 600, 3600, 10),
    "huangpu_pearl_river": (16, 8, 280, 300, 170, 600, 3200, 8),
    "third_nanjing_yangtze": (14, 8, 280, 300, 170, 600, 3750, 8),
    "xihoumen": (14, 8, 280, 300, 170, 600, 3600, 10),
    "runyang_yangtze": (14, 6, 280, 300, 170, 600, 3750, 8),
    "jiujiang_yangtze": (12, 8, 300, 300, 180, 600, 3750, 12),
}

PRESETS = {name: dict(zip(_KEYS, sizes, strict=False)) for name, sizes in _SIZES.items()}
