"""The two-sex model, which has no ages: its four equations, their steady states, and its runs."""
