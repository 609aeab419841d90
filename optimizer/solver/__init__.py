"""Fronts with a proven gap: a model is compiled once, then asked many questions on HiGHS."""
