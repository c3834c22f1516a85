"""All that is understood of time in a table: its headings, its spellings, calendars of weeks, and periods."""
