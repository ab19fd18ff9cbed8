# For values: squared error
_target_: torch.nn.MSELoss
