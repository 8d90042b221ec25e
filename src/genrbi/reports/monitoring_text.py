"""Monitoring's answers as plain text, for a terminal."""

import numpy as np

from genrbi._core.wording import amount
from genrbi.monitoring.cycles import Cycles, Sensing
from genrbi.monitoring.replanning import MonitoredPlan
from genrbi.reports.text import columns, listed, notice_lines, paragraphs, verdict

_MOST_LINES = 40


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"


def sensing_text(sensing: Sensing | None) -> str:
    if sensing is None:
        return ""
    rows = [("Gauge left out", "TRAC", "CoD", "Bias", "CoV", "")]
    for gauge in sensing.gauges:
        trac, cod, bias, cov = map(_figure, (gauge.trac, gauge.cod, gauge.bias, gauge.cov))
        rows.append((gauge.name, trac, cod, bias, cov, "FAULTY" if gauge.faulty else ""))
    rows.append(("All", "", "", _figure(sensing.bias), _figure(sensing.cov), "" if sensing.checked else "unchecked"))
    return columns(rows)


def cycles_text(cycles: Cycles) -> str:
    """A long count is shown in twenty classes."""
    duration = "unknown" if cycles.duration_s is None else f"{cycles.duration_s:,.6g} s"
    summary = [("Samples", f"{cycles.samples:,}"), ("Duration", duration), ("Cycles", f"{cycles.counts.sum():,.1f}")]
    heading = "Range (MPa)"
    ranges = cycles.ranges_mpa
    counts = cycles.counts
    if ranges.size > _MOST_LINES:
        counts, edges = np.histogram(ranges, 20, (0, ranges[-1]), weights=counts)
        heading = "Range up to (MPa)"
        ranges = edges[1:]
    rows = [(heading, "Cycles"), *((f"{r:.5g}", f"{n:,.1f}") for r, n in zip(ranges, counts, strict=True))]
    return paragraphs(columns(summary), notice_lines(cycles.notices), sensing_text(cycles.sensing), columns(rows))


def update_text(result: MonitoredPlan) -> str:
    update = result.update
    parts = ", ".join(f"{name} {value:.3f}" for name, value in update.stress_cov_parts.items())
    summary = [
        ("New FDF", f"{update.fdf:.3g} (a fatigue life of {update.fatigue_life_years:.4g} years)"),
        ("New stress CoV", f"{update.stress_cov:.3f} ({parts})"),
        ("Record", f"{update.record_days:.4g} days, with a weight of {update.record_weight:.1%}"),
        ("S-N class", f"{update.sn_class or 'own curve'}, with a thickness factor of {update.thickness_factor:.3f}"),
    ]
    estimates = {
        "Weibull scale (MPa)": update.weibull_scale_mpa,
        "Cycles a year": update.cycles_per_year,
        "Damage a year": update.damage_per_year,
    }
    rows = [["", "Prior", "Measured", "Posterior"]]
    rows += [[name, *(f"{value:.4g}" for value in vars(each).values())] for name, each in estimates.items()]
    return paragraphs(columns(summary), notice_lines(result.notices), columns(rows), sensing_text(result.sensing))


def monitored_text(result: MonitoredPlan) -> str:
    plans = (result.before, result.after)
    update = result.update
    rows = [
        ("", "Before", "After"),
        ("Inspect in years", *(listed(plan.inspection_years) for plan in plans)),
        ("Fatigue life (years)", f"{1 / update.damage_per_year.prior:.4g}", f"{update.fatigue_life_years:.4g}"),
        ("Stress CoV", *(f"{plan.hot_spot['stress_cov']:.3f}" for plan in plans)),
        ("Threshold", *(f"{plan.threshold:.3g} ({verdict(plan)})" for plan in plans)),
        ("Expected cost", *(amount(plan.expected_cost.total) for plan in plans)),
    ]
    if result.after.calendar_years is not None:
        rows.insert(2, ("Calendar years", *(listed(plan.calendar_years or ()) for plan in plans)))
    of_the_plan = [notice for notice in result.after.notices if notice not in result.notices]
    return paragraphs(columns(rows), notice_lines(of_the_plan), update_text(result).rstrip())
