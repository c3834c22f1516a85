"""The one protocol through which the folders above solve a model, and the two engines that fulfil it."""
