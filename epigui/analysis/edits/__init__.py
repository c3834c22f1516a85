"""A model in and a model out, where that takes solving: countries, contacts, programmes, targets and restarts."""
