"""Private. Compiled kernels: arrays in, arrays out. They know no disease."""
