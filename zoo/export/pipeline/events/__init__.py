"""Audio to events and rates. Each module follows its namesake in `zoo.runtime.events`."""
