"""The analytic hierarchy process: from experts' pairwise comparisons to scores."""
