"""Private. What the papers do with the equations: projections, uncertainty, reconciliation."""
