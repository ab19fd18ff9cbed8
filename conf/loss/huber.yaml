# For values: squared error near the target, and absolute error far from it
_target_: torch.nn.HuberLoss
delta: 0.2 # in standard deviations of the target
