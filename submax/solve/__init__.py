"""`maximize`: the plan, and a file for each stage."""
