"""Deadlines and alerts, and the reminders and feed that carry them."""
