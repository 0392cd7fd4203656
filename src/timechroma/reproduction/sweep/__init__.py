"""A sweep of the method's settings: what each gains and costs, and their ranking."""
