"""The label files of particular programs and data sets, a module for each."""
