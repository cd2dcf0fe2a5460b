"""Schedules, the meter, the pricing rules and profiles."""
