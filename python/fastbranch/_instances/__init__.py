"""Instances: from arrays, models, files and generators."""
