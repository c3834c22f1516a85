"""The one path by which many solves are shared among threads, processes or a cluster."""
