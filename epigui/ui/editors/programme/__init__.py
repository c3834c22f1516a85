"""The Programme panel: a row for each dose and campaign, above one picture of them all."""
