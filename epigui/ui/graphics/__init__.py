"""Draws a view's marks, axes and legend on screen. The panes, the editors and the dialogs all draw with these."""
