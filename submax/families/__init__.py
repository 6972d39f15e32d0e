"""The shapes that objectives share. A family gives its kernel, relaxation, landscape and linear model."""
