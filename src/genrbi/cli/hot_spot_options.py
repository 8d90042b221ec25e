"""A hot spot's fields, and a plate's, as options: the kind of each one's value, and its help."""

from typing import Any

from genrbi.cli.options import text_options
from genrbi.physics.parameters import MODEL_PARAMETERS

_WHERE = "It can be set where the database has this axis, or with --method direct."

HOT_SPOT_OPTIONS = {
    "detail": ("NAME", "A detail of the database, or an S-N class such as F."),
    "thickness_mm": ("NUMBER", "The plate thickness."),
    "fdf": ("NUMBER", "Calculated fatigue life over service life."),
    "fatigue_life_years": ("NUMBER", "The calculated fatigue life, in place of --fdf."),
    "service_life_years": ("YEARS", "Or such as 'to 2045'. [default: 20]"),
    "environment": ("NAME", "air, seawater_cp or free_corrosion. [default: air]"),
    "other_environment": ("NAME", "The plan also holds if the life was calculated on this S-N curve."),
    "stress_cov": ("NUMBER", "The CoV of the calculated stress. [default: 0.25]"),
    "ndt": ("NAME", "The inspection method, or fmd. [default: mpi_above_water in air, else mpi_underwater]"),
    "threshold": ("NUMBER", "The annual failure probability to stay under, or optimal. [default: 1e-4]"),
    "threshold_kind": ("NAME", "annual, or cumulative since the last inspection. [default: the database's]"),
    "target_reliability_index": ("NUMBER", "In place of --threshold: a cumulative threshold of Φ(−β)."),
    "max_threshold": ("NUMBER", "The highest threshold that optimal may choose. [default: 1e-3]"),
    "cost_inspection": ("NUMBER", "Give all three costs, in any one unit, or none. [default: 0.001]"),
    "cost_repair": ("NUMBER", "[default: 0.01]"),
    "cost_failure": ("NUMBER", "[default: 1]"),
    "discount_rate": ("NUMBER", "[default: 0.05]"),
    "repair_rule": ("NAME", "as_new or as_no_indication. [default: as_new]"),
    "method": ("NAME", "interpolate, checked or direct. [default: checked]"),
    "commissioned_year": ("YEAR", "Adds calendar years to the answer."),
    "commissioned_date": ("DATE", "Such as 2015-11-30. It places dated inspections in the right year of service."),
    "campaign_years": (
        "YEARS",
        "Inspect only in these years, such as 4,8,13; or, with --commissioned-year, 'every 4 years from 2027'.",
    ),
    "campaign_interval_years": ("YEARS", "Inspect only every so many years."),
    "access_group": ("NAME", "Hot spots that share the cost of access, such as a tank."),
    "history": ("JSON", 'Past inspections, such as [{"year": 8, "outcome": "no_indication"}].'),
    "current_year": ("YEAR", "Plan from this year on. [default: that of the last inspection]"),
    "original_service_life_years": ("YEARS", "For a life extension: the service life that --fdf refers to."),
    "repair_depth_mm": ("NUMBER", "Repair only what is measured deeper; or optimal. [default: 0, every indication]"),
    "sizing_std_mm": ("NUMBER", "The sizing error of planned inspections. [default: 0.5]"),
    "grinding_depth_mm": ("NUMBER", "Cracks to repair that are measured shallower are ground out."),
    "cost_grinding": ("NUMBER", "With --grinding-depth-mm."),
    "load_changes": ("JSON", 'Such as [{"year": 10, "stress_factor": 1.2}]; also cycles_factor and environment.'),
    "longest_interval_years": ("YEARS", "The most years without an inspection."),
    "ndt_options": ("JSON", 'Methods with their costs, such as {"mpi_underwater": 0.003, "visual_moderate": 0.0005}.'),
    "inspection_correlation": ("NUMBER", "Between misses at the same spot. [default: 0]"),
    "fracture": ("JSON", "With toughness_mpa_sqrt_m, yield_mpa, tensile_mpa, membrane_mpa and bending_mpa."),
    "coating_life_years": ("NUMBER", "The mean life of the coating or protection. Free corrosion follows it."),
    "coating_life_cov": ("NUMBER", "[default: 0.4]"),
    "rate_mm_per_year": ("NUMBER", "The mean rate of corrosion once any coating is gone."),
    "rate_cov": ("NUMBER", "[default: 0.5]"),
    "backstop": ("true|false", "False gives the model's own years, whatever was found. [default: true]"),
    "crack_follow_up_years": ("YEARS", "The most years without a look at a crack in place. [default: 5]"),
    "robust": ("true|false", "Hold the threshold under each alternative crack model too. [default: false]"),
    "consequence_class": ("NAME", "Sets the threshold, with --consequence-thresholds."),
    "consequence_thresholds": ("JSON", 'Such as {"high": 1e-5, "low": 1e-3}; or jcss, jcss_costly or jcss_cheap.'),
    "penetration_life_ratio": ("NUMBER", "With --ndt fmd: the median life after a through crack. [default: 0.25]"),
    "penetration_life_log_std": ("NUMBER", "With --ndt fmd: the scatter of its logarithm. [default: 1]"),
    "fmd_detection_probability": ("NUMBER", "With --ndt fmd: of a flooded member. [default: 0.95]"),
    "inspection_years": ("YEARS", "A plan of your own to judge, such as 5,10,15."),
    "decision_table": ("true|false", "Say what to do with each result of the next inspection. [default: false]"),
    "effort": ("NUMBER", "What one inspection takes of a campaign's capacity. [default: 1]"),
    "collapse_probability": ("NUMBER", "Of the structure, once this hot spot has failed. It ranks the hot spots."),
    "id": ("TEXT", "Returned as given."),
    **{name: ("NUMBER", f"Model parameter: {each.description}. {_WHERE}") for name, each in MODEL_PARAMETERS.items()},
}


_SHARED = """id service_life_years threshold threshold_kind target_reliability_index max_threshold cost_inspection
    cost_repair cost_failure discount_rate commissioned_year commissioned_date campaign_years campaign_interval_years
    current_year longest_interval_years backstop consequence_class consequence_thresholds inspection_years
    decision_table"""
CORROSION_OPTIONS = {
    "allowance_mm": ("NUMBER", "The loss of thickness that is failure."),
    **{name: HOT_SPOT_OPTIONS[name] for name in ("rate_mm_per_year", "rate_cov", "coating_life_cov")},
    "coating_life_years": ("NUMBER", "The mean life of the coating. [default: 0]"),
    "loss_model": ("NAME", "linear, power or levelling. [default: linear]"),
    "loss_exponent": ("NUMBER", "With power: of the time of exposure."),
    "levelling_years": ("NUMBER", "With levelling: the loss levels off at the rate times this."),
    "renewal_loss_mm": ("NUMBER", "A reading past it is a renewal. [default: 0.75 of the allowance]"),
    "gauge_std_mm": ("NUMBER", "The error of a reading. [default: 0.3]"),
    "thickness_mm": ("NUMBER", "As built, for readings of the remaining thickness."),
    "history": ("JSON", 'Past readings, such as [{"year": 15, "loss_mm": 1.5}]; also renewed and recoated.'),
    "robust": ("true|false", "Hold the threshold under a rate that changes after the last reading. [default: false]"),
    **{name: HOT_SPOT_OPTIONS[name] for name in _SHARED.split()},
}


def hot_spot_options(*left_out: str, **own_help: str) -> dict[str, Any]:
    """`own_help` is for the options that mean something else to one command."""
    options = {name: (kind, own_help.get(name, text)) for name, (kind, text) in HOT_SPOT_OPTIONS.items()}
    return text_options({name: option for name, option in options.items() if name not in left_out})
