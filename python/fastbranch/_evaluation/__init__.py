"""Evaluation: interleaved solves, and what they prove."""
