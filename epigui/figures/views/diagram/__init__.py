"""The flow diagram: where its boxes go, and the paths of its arrows."""
