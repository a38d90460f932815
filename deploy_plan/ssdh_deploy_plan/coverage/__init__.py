"""The coverage report: how many sensors are needed, and where a plan is blind."""

from ssdh_deploy_plan.coverage.measures import Coverage, measure_coverage, other_budgets
from ssdh_deploy_plan.coverage.report import write_report

__all__ = ["Coverage", "measure_coverage", "other_budgets", "write_report"]
