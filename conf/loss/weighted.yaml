# For classes and events: rare classes count for more
_target_: zoo.nets.losses.ClassLoss
weights: balanced # by the inverse of a class's share of the batch; or a list with one number for each class
