"""The released tables of classes by task and of metrics, now read from the plug-ins."""

from zoo.plugins.registry import task_plugins

PREDICTORS = {name: plugin.predictor for name, plugin in task_plugins().items()}
TASKS = {name: plugin.task for name, plugin in task_plugins().items()}
_METRICS = {name: metric for plugin in task_plugins().values() for name, metric in plugin.metrics.items()}
HIGHER_IS_BETTER = tuple(name for name, metric in _METRICS.items() if metric.direction == "max")
NEVER_NEGATIVE = tuple(name for name, metric in _METRICS.items() if metric.lowest >= 0)
