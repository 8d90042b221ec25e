import pytest

from genrbi.hot_spots.planner import HotSpotPlanner


@pytest.fixture(autouse=True)
def no_remedies_for_coated_welds(monkeypatch):
    """Each takes seconds, and they change no plan. tests/hot_spots/test_remedies.py has one."""
    remedies = HotSpotPlanner.remedies

    def unless_coated(planner, with_costs):
        return remedies(planner, with_costs) if planner.request.coating_life_years is None else None

    monkeypatch.setattr(HotSpotPlanner, "remedies", unless_coated)
