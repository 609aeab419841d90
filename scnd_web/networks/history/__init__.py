"""Who changed which rows of a network, and when."""
