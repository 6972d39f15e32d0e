"""One file an objective: its formula, its checks and the kernel that it maps to."""
