"""This package sweeps the method's settings, and ranks them by what each gains and costs."""
