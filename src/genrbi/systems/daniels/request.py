"""A brittle Daniels system and its monitoring, as the caller states them."""

from typing import Annotated, Any, Literal

from pydantic import Field

from genrbi._core.validation import ANY_CASE, NOT_BOOLEAN, Input, Number

MOST_COMPONENTS = 20

_Whole = Annotated[int, NOT_BOOLEAN]
_Fdf = Annotated[float, Field(ge=0.5, le=100), NOT_BOOLEAN]


def _within(default: float, low: float, high: float, meaning: str) -> Any:
    return Field(default, ge=low, le=high, description=f"{meaning}, {low:g} to {high:g}")


class DanielsSystem(Input):
    """The defaults are the case of Thöns and Schneider (2016, section 5)."""

    fdfs: tuple[_Fdf, ...] = Field(
        (2.0, 2.0, 2.0, 3.0, 3.0),
        min_length=1,
        max_length=MOST_COMPONENTS,
        description=f"an FDF from 0.5 to 100 for each of 1 to {MOST_COMPONENTS} components",
    )
    service_life_years: _Whole = _within(20, 2, 50, "whole years")
    thickness_mm: Number = _within(16.0, 5, 100, "the wall thickness")
    threshold: Number = _within(3e-3, 1e-6, 0.1, "a hot spot's annual failure probability")

    component_failure_probability: Number = _within(1e-2, 1e-5, 0.2, "an intact component's annual probability")
    resistance_std: Number = _within(0.1, 0, 1e9, "the sd of a component's resistance, in the load's unit")
    resistance_model_cov: Number = _within(0.05, 0, 0.5, "the CoV of the resistance model factor")
    resistance_reduction: Number = _within(0.6, 0, 1, "the share of resistance that a through crack takes")
    load_mean: Number = _within(3.5, 1e-3, 1e9, "the mean of the system's largest load in a year")
    load_cov: Number = _within(0.1 / 3.5, 0.001, 0.5, "the CoV of that load")
    load_model_cov: Number = _within(0.1, 0.01, 0.5, "the CoV of that load's model factor")
    fatigue_load_cov: Number = _within(0.27 / 0.89, 0.01, 0.5, "the CoV of the fatigue load's model factor")
    measurement_cov: Number = _within(0.05, 0.01, 10, "the CoV of a monitored factor's error")

    resistance_correlation: Number = _within(0.5, 0, 1, "a correlation")
    resistance_model_correlation: Number = _within(0.5, 0, 1, "a correlation")
    deterioration_correlation: Number = _within(0.6, 0, 1, "a correlation")

    cost_inspection: Number = _within(1e-3, 0, 1e18, "a cost")
    cost_repair: Number = _within(1e-2, 0, 1e18, "a cost")
    cost_failure: Number = _within(1.0, 0, 1e18, "the cost of a through crack")
    cost_collapse: Number = _within(100.0, 0, 1e18, "a cost")
    cost_channel: Number = _within(2.66e-4, 0, 1e18, "the cost of buying and fitting one component's channel")
    cost_monitoring_per_year: Number = _within(1.33e-4, 0, 1e18, "a cost")
    discount_rate: Number = _within(0.05, 0, 0.5, "a yearly rate")
    collapse_counted: Annotated[Literal["once", "every_year"], ANY_CASE] = Field(
        "once", description="once, or every_year to charge each year whatever happened before it"
    )

    samples: _Whole = _within(40_000, 1000, 200_000, "a whole number")
    seed: _Whole = Field(0, ge=0, lt=2**63, description="a whole number, 0 or above")
