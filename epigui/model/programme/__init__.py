"""Doses and time: routine doses, campaigns, timelines, outcomes, and how time is labelled."""
