"""Estimators: the raw numbers of one configuration."""
