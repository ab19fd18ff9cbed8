"""Counting the repetitions in a set of an exercise."""

from zoo import CardText, Metric, TaskPlugin

TASK = TaskPlugin(
    data="repetitions.training:SetData",
    task="repetitions.training:CountingTask",
    predictor="repetitions.predictor:CountPredictor",
    metrics={"exact_share": Metric("max", 0, 1), "count_error": Metric("min", 0)},
    card=lambda manifest: CardText(gives="the number of repetitions in a set"),
)
