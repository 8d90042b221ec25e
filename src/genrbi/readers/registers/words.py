"""The words that engineers use in a hot-spot register."""

import re
from collections.abc import Sequence

from genrbi.readers.headers import Heading, Vocabulary, word_key
from genrbi.readers.numbers import LENGTH, RATIO, YEARLY_COUNT, YEARLY_RATIO, YEARS

ID_HEADING = Heading(
    "hot spot|hot spot id|hot spot no|hot spot number|hot spot name|hot spot ref|hs id|identifier",
    "name|tag|weld|weld id|weld no|joint|joint id|location|ref|reference|item|no|hs",
)
NDT_HEADING = Heading("nde|ndt method|nde method|ndt technique|inspection method|inspection technique", "technique")

HEADINGS = {
    "id": ID_HEADING,
    "detail": Heading(
        "s-n curve|s-n class|s-n category|detail type|detail class|detail category|weld class|fatigue class",
        "s-n|curve|class|type|category|weld type|weld detail",
    ),
    "thickness_mm": Heading("thickness|plate thickness|wall thickness|thk|t", "wt|wall", LENGTH),
    "fdf": Heading("dff|fatigue design factor|design fatigue factor", "", RATIO),
    "fatigue_life_years": Heading("fatigue life|calculated fatigue life|calculated life|calc life", "life", YEARS),
    "service_life_years": Heading("service life|design life|design service life|required life", "", YEARS),
    "environment": Heading("env|corrosion environment", "exposure"),
    "stress_cov": Heading("cov stress|cov of stress|stress uncertainty", "cov", RATIO),
    "ndt": NDT_HEADING,
    "threshold": Heading(
        "annual threshold|target probability|target pf|target pof|pf target|pof target", "", YEARLY_RATIO
    ),
    "threshold_kind": Heading(),
    "target_reliability_index": Heading("target beta|target β", "", RATIO),
    "max_threshold": Heading("maximum threshold", "", YEARLY_RATIO),
    "cost_inspection": Heading("inspection cost|cost of inspection", "", {}),
    "cost_repair": Heading("repair cost|cost of repair", "", {}),
    "cost_failure": Heading("failure cost|cost of failure", "", {}),
    "discount_rate": Heading("interest rate", "", YEARLY_RATIO),
    "repair_rule": Heading(),
    "method": Heading(),
    "commissioned_year": Heading(
        "commissioned|commissioning year|year commissioned|installation year|year installed|year of installation",
        "installed|year built|built",
        {"year": 1, "yyyy": 1, "-": 1},
    ),
    "campaign_years": Heading("campaigns"),
    "campaign_interval_years": Heading("campaign interval", "", YEARS),
    "history": Heading(),
    "current_year": Heading(units={"year": 1, "yyyy": 1, "-": 1}),
    "original_service_life_years": Heading("original service life|original design life", "", YEARS),
    "cycles_per_year": Heading("cycles a year|annual cycles", "", YEARLY_COUNT),
    "weibull_shape": Heading("weibull shape parameter|weibull h", "", RATIO),
    "log_n_std": Heading(units=RATIO),
    "miner_cov": Heading(units=RATIO),
    "initial_depth_mm": Heading("initial depth|initial crack depth|a0", "", LENGTH),
    "initial_aspect_ratio": Heading(units=RATIO),
    "footprint_ratio": Heading(units=RATIO),
    "degree_of_bending": Heading("dob", "", RATIO),
    "paris_exponent": Heading(units=RATIO),
    "initiation_share": Heading(units=RATIO),
}
VOCABULARY = Vocabulary(HEADINGS)
SYSTEM_VOCABULARY = Vocabulary(
    HEADINGS
    | {
        "collapse_probability": Heading(
            "probability of collapse|conditional collapse probability|p collapse", "", YEARLY_RATIO
        ),
        "capacity": Heading("residual capacity|ultimate base shear|damaged capacity", "", {}),
        "group": Heading("correlation group"),
        "inspection_years": Heading(),
    }
)

# "Seawater" alone is left out: it does not say whether the steel is protected.
_SYNONYMS = {
    "air": "inair|dry|atmospheric",
    "seawater_cp": "seawatercp|cp|seawaterwithcp|cathodicprotection|seawaterwithcathodicprotection|swcp",
    "free_corrosion": "freecorrosion|seawaterfreecorrosion|freelycorroding|fc",
}
_ENVIRONMENTS = {word: name for name, words in _SYNONYMS.items() for word in words.split("|")}
_CLASS = re.compile(r"(?:(?:curve|class)\s+)?([B-GTW][123]?)(?:[\s-]+(?:curve|class))?", re.IGNORECASE)


def header_score(cells: Sequence[str]) -> int:
    fields = VOCABULARY.fields(cells)
    return len(fields) if len(fields) > 1 and fields & {"detail", "thickness_mm", "fdf", "fatigue_life_years"} else 0


def spelling(field: str, text: str) -> str:
    """A name as genrbi spells it: "Tubular joint" is tubular_joint, and "F curve" is F."""
    if field == "environment":
        return _ENVIRONMENTS.get(word_key(text), text)
    if field == "detail" and (match := _CLASS.fullmatch(text)):
        return match[1].upper()
    return (
        text if field in ("campaign_years", "history", "group", "inspection_years") else "_".join(text.lower().split())
    )
