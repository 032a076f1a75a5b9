"""A planner's three tables, from CSV or Excel to one instance for each depot."""
