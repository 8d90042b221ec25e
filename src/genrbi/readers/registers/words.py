"""The words that engineers use in a hot-spot register."""

import re
from collections.abc import Mapping, Sequence

from genrbi.physics.parameters import MODEL_PARAMETERS
from genrbi.readers.headers import Heading, Vocabulary, word_key
from genrbi.readers.registers.names import names_a_part
from genrbi.readers.units import LENGTH, LOSS_RATE, RATIO, YEARLY_COUNT, YEARLY_RATIO, YEARS

ID_HEADING = Heading(
    "hot spot|hot spot id|hot spot no|hot spot number|hot spot name|hot spot ref|hs id|identifier",
    "name|tag|weld|weld id|weld no|joint|joint id|location|ref|reference|item|no|hs|"
    "cml|cml id|cml no|cml number|tml|tml id|tml no|tml number",
)
NDT_HEADING = Heading(
    "nde|ndt method|nde method|ndt technique|ndt type|inspection method|inspection technique|inspection type|"
    "type of inspection|method of inspection|survey method|survey type|test method",
    "technique",
)

AS_BUILT = "original thickness|as built thickness|nominal thickness|nominal wall|nominal wall thickness|t nom"

_CALCULATED = "calculated|calc|estimated|est|predicted|computed|governing|unfactored|total"
_PARAMETER_UNITS = {"1": RATIO, "mm": LENGTH, "1/year": YEARLY_COUNT}

HEADINGS = {
    "id": ID_HEADING,
    "detail": Heading(
        "s-n curve|s-n class|s-n category|detail type|detail class|detail category|weld class|fatigue class",
        "s-n|curve|class|type|category|weld type|weld detail",
    ),
    "thickness_mm": Heading("thickness|plate thickness|wall thickness|thk|t", f"wt|wall|{AS_BUILT}", LENGTH),
    "fdf": Heading(units=RATIO),
    "fatigue_life_years": Heading(
        "fatigue life", "life|lifetime", YEARS, qualifiers=f"{_CALCULATED}|min|minimum|lowest|shortest"
    ),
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
    "commissioned_date": Heading(
        "commissioning date|date commissioned|installation date|date installed|date of installation|in service date"
    ),
    "campaign_years": Heading("campaigns"),
    "campaign_interval_years": Heading("campaign interval", "", YEARS),
    "access_group": Heading("access area|work area", "tank|compartment|dive"),
    "history": Heading(),
    "inspection_years": Heading("own inspection years", is_spelt_like_others=True),
    "effort": Heading("inspection effort", "", {}, is_spelt_like_others=True),
    "decision_table": Heading(),
    "collapse_probability": Heading(
        "probability of collapse|conditional collapse probability|p collapse", "", YEARLY_RATIO
    ),
    "repair_depth_mm": Heading("repair depth|repair criterion", "", LENGTH),
    "sizing_std_mm": Heading("sizing std|sizing error", "", LENGTH),
    "grinding_depth_mm": Heading("grinding depth", "", LENGTH),
    "cost_grinding": Heading("grinding cost|cost of grinding", "", {}),
    "load_changes": Heading(),
    "longest_interval_years": Heading("longest interval|maximum interval|max interval", "", YEARS),
    "ndt_options": Heading(),
    "inspection_correlation": Heading(units=RATIO),
    "robust": Heading(),
    "backstop": Heading(),
    "crack_follow_up_years": Heading("crack follow up", "", YEARS),
    "other_environment": Heading(),
    "fracture": Heading(),
    "coating_life_years": Heading("coating life|protection life", "", YEARS),
    "coating_life_cov": Heading(units=RATIO),
    "rate_mm_per_year": Heading("corrosion rate|wastage rate|thinning rate", "", LOSS_RATE),
    "rate_cov": Heading("corrosion rate cov", "", RATIO),
    "consequence_class": Heading("consequence category", "consequence|criticality"),
    "consequence_thresholds": Heading(),
    "penetration_life_ratio": Heading(units=RATIO),
    "penetration_life_log_std": Heading(units=RATIO),
    "fmd_detection_probability": Heading(units=RATIO),
    "current_year": Heading(units={"year": 1, "yyyy": 1, "-": 1}),
    "original_service_life_years": Heading("original service life|original design life", "", YEARS),
    **{
        name: Heading("|".join(parameter.headers), units=_PARAMETER_UNITS[parameter.unit])
        for name, parameter in MODEL_PARAMETERS.items()
    },
}
OTHER_WAYS = {
    "dff": Heading("fatigue design factor|design fatigue factor", "", RATIO),
    "required_dff": Heading(
        "dff required|req dff|dff req|required fdf|fdf required|required fatigue factor|required design fatigue factor|"
        "target dff|minimum dff|min dff",
        "fatigue safety factor|safety factor",
        RATIO,
    ),
    "fatigue_damage": Heading(
        "miner sum|miners sum|miner damage|damage sum|damage ratio|fatigue damage ratio|palmgren miner sum",
        "damage",
        RATIO,
        qualifiers=f"{_CALCULATED}|max|maximum|cumulative|accumulated|lifetime",
        accrues=True,
    ),
    "zone": Heading("exposure zone|corrosion zone|environmental zone", "zone"),
}
"""Columns that are no field of a hot spot, but from which one follows."""

CORROSION_HEADINGS = {
    "mechanism": Heading("failure mechanism|degradation mechanism|damage mechanism"),
    "allowance_mm": Heading("allowance|corrosion allowance|allowable loss|allowable diminution", "", LENGTH),
    "loss_model": Heading(),
    "loss_exponent": Heading(units=RATIO),
    "levelling_years": Heading(units=YEARS),
    "renewal_loss_mm": Heading("renewal loss|renewal limit", "", LENGTH),
    "gauge_std_mm": Heading("gauge std|gauge error", "", LENGTH),
}

VOCABULARY = Vocabulary(HEADINGS | OTHER_WAYS | CORROSION_HEADINGS)
SYSTEM_VOCABULARY = Vocabulary(
    HEADINGS
    | OTHER_WAYS
    | CORROSION_HEADINGS
    | {
        "capacity": Heading("residual capacity|ultimate base shear|damaged capacity", "", {}),
        "group": Heading("correlation group"),
        "member": Heading("", "member id|member no|member number|member name|member label", is_spelt_like_others=True),
        "bay": Heading("bays|bay id|bay no|bay number|bay name"),
        "rif": Heading("residual influence factor|residual strength factor|residual resistance factor", "", RATIO),
        "pair_factor": Heading(units=RATIO),
        "stress_increase": Heading(units={"ratio": 1, "-": 1, "x": 1}),
    }
)

# "Seawater" alone is left out: it does not say whether the steel is protected.
_ENVIRONMENT_WORDS = {
    "air": "air|in air|dry",
    "seawater_cp": "seawater cp|cp|seawater with cp|in seawater with cp|cathodic protection|cathodically protected|"
    "seawater with cathodic protection|sw cp|with cp|submerged cp|submerged with cp",
    "free_corrosion": "free corrosion|seawater free corrosion|freely corroding|fc|seawater without cp|seawater no cp|"
    "unprotected|submerged without cp|submerged no cp",
}
_ZONE_WORDS = {
    "submerged": "submerged|fully submerged|immersed|subsea|underwater|below water|below waterline",
    "splash": "splash|tidal|intertidal|splash and tidal|waterline",
    "atmospheric": "atmospheric|atmosphere|topside|topsides|above water|above splash",
}
_ENVIRONMENTS = {word_key(word): name for name, words in _ENVIRONMENT_WORDS.items() for word in words.split("|")}
_ZONES = {word_key(word): name for name, words in _ZONE_WORDS.items() for word in words.split("|")}
_SOURCE_OR_KIND = re.compile(
    r"\b(dnv(gl)?|gl|rp|c203|abs|s-?n|curve|class|category|cat|detail|type)\b|[-_:.]", re.IGNORECASE
)
_CLASS = re.compile(r"([B-GTW]) ?([123]?)\b(.*)", re.IGNORECASE)
_AS_WRITTEN = {"campaign_years", "history", "group", "inspection_years", "ndt", "load_changes", "ndt_options"}
_AS_WRITTEN |= {"consequence_class", "consequence_thresholds", "access_group", "fracture", "member", "bay"}
LIFE_FIELDS = {"fdf", "dff", "fatigue_life_years", "fatigue_damage"}


def header_score(cells: Sequence[str]) -> int:
    fields = VOCABULARY.fields(cells) | {"id" for cell in cells if names_a_part(cell)}
    return len(fields) if len(fields) > 1 and fields & {"detail", "thickness_mm", "allowance_mm", *LIFE_FIELDS} else 0


def is_plate(fields: Mapping[str, object]) -> bool:
    """Whether a row is planned against corrosion. Its mechanism may be left to an option."""
    return fields.get("mechanism") == "corrosion" or fields.keys().isdisjoint({"mechanism", "detail", *LIFE_FIELDS})


def environment_of(text: str) -> str | None:
    return _ENVIRONMENTS.get(word_key(text[:100]))


def zone_of(text: str) -> str | None:
    return _ZONES.get(word_key(text[:100]).removesuffix("zone"))


def sn_class_of(text: str) -> tuple[str, str | None] | None:
    """The S-N class of a cell such as "DNV F1 curve" or "T (seawater with CP)", and any environment beside it."""
    match = _CLASS.fullmatch(" ".join(_SOURCE_OR_KIND.sub(" ", text[:100]).split()))
    if not match:
        return None
    environment = environment_of(match[3])
    return (f"{match[1].upper()}{match[2]}", environment) if environment or not match[3].strip("() ") else None


def spelling(field: str, text: str) -> str:
    """A name as genrbi spells it: "Tubular joint" is tubular_joint. Methods are resolved later, by the zone."""
    return text if field in _AS_WRITTEN else "_".join(text.lower().split())
