"""Searches without proof, on pymoo. Importing this package does not import pymoo."""
