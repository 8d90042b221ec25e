"""Fatigue physics: S-N curves, stress intensity, crack growth and its calibration."""
