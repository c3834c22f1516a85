"""Birth cohorts carried through time, with steps that are independent of their width.

Age is cut into N cells of equal width h. At phase θ of each interval h, cohort j (0 to N) has moved a share θ
from cell j − 1 into cell j, and its rates and weights are blended likewise. Cohort 0 collects the newborns and
cohort N drains away. The state leaves survival out: it is in the weights, so a stationary population is exact.
This is a form of the escalator boxcar train; docs/mathematics.md has the equations and sources.

Small helpers take only the arrays that they need, since each whole tuple passed adds to the time to compile.
"""
