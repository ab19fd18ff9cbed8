"""The released tables of classes by task, now read from the plug-ins."""

from zoo.plugins.registry import task_plugins

PREDICTORS = {name: plugin.predictor for name, plugin in task_plugins().items()}
TASKS = {name: plugin.task for name, plugin in task_plugins().items()}
