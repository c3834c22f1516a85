"""The 95% points of the normal distribution and of its square."""

Z_95 = 1.959963984540054
CHI_SQUARED_95 = Z_95**2
