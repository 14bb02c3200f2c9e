"""The time-expanded relaxation, whose optimum no plan can beat."""
