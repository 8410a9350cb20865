"""The makespan search that gives each job a price, and each machine its best route."""
