"""Results, options, the run's clock and errors: what every other layer speaks in."""
