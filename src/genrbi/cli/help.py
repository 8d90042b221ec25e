"""Help that can be read: options under headings, and each command's description in full."""

import inspect
from typing import Any

import typer
from typer.core import TyperCommand

from genrbi.cli.options import Command

_HEADINGS = {
    "Files": "log decisions words sheet log_sheet columns encoding decimal combinations database",
    "Output": "form output account other_models map_columns headers structure decision_table",
    "The weld": """detail thickness_mm fdf fatigue_life_years environment other_environment stress_cov id fracture
        load_changes""",
    "The years": """service_life_years original_service_life_years commissioned_year commissioned_date current_year
        history""",
    "The threshold": """threshold threshold_kind target_reliability_index max_threshold consequence_class
        consequence_thresholds collapse_probability robust backstop crack_follow_up_years longest_interval_years""",
    "The whole structure": """system_threshold intact_collapse_probability correlation future_credit failures_found
        survey_interval_years pair_factor stress_increase hazard_slope shared_correlation group_threshold
        uncorrelated_plan""",
    "Inspection and repair": """ndt ndt_options inspection_years inspection_methods inspection_correlation repair_rule
        repair_depth_mm sizing_std_mm grinding_depth_mm penetration_life_ratio penetration_life_log_std
        fmd_detection_probability""",
    "Campaigns": "campaign_years campaign_interval_years campaign_capacity max_campaigns effort access_group",
    "Costs": """cost_inspection cost_repair cost_failure cost_grinding cost_campaign cost_access cost_collapse
        discount_rate baseline_interval_years""",
    "Coating and corrosion": """allowance_mm coating_life_years coating_life_cov rate_mm_per_year rate_cov loss_model
        loss_exponent levelling_years renewal_loss_mm gauge_std_mm""",
    "The model (rarely needed)": "method",
}
_FEW_OPTIONS = 20


class GroupedHelp(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        from genrbi.physics.parameters import MODEL_PARAMETERS

        records = {each.name: record for each in self.get_params(ctx) if (record := each.get_help_record(ctx))}
        if len(records) <= _FEW_OPTIONS:
            super().format_options(ctx, formatter)
            return
        sections = {"Arguments": [each.name for each in self.params if each.param_type_name == "argument"]}
        sections |= {heading: [*names.split()] for heading, names in _HEADINGS.items()}
        sections["The model (rarely needed)"] += MODEL_PARAMETERS
        listed = {name for names in sections.values() for name in names}
        unlisted = [name for name in records if name not in listed]
        sections["Other options"] = unlisted
        for heading, names in sections.items():
            if rows := [records[name] for name in names if name in records]:
                with formatter.section(heading):
                    formatter.write_dl(rows)


def add_command(app: typer.Typer, command: Command) -> Command:
    """In the list of commands it has its docstring's whole first paragraph, and not just what fits a line."""
    description = (inspect.getdoc(command) or "").partition("\n\n")[0]
    return app.command(cls=GroupedHelp, short_help=description)(command)
