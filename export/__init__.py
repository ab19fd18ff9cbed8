"""From a run to a bundle. Installed as zoo.export."""
