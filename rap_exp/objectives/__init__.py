"""Objectives: what is optimised, such as reliability, availability or a life percentile."""
