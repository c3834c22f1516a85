"""Each view once, as plain data that the window and the exporters both draw. `catalogue` lists them all."""
