"""The panes that show the views, with their bars and the player."""
