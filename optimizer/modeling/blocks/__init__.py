"""Rules that several models share. Each serves the formulation and the diagnosis alike."""
