"""The shapes that objectives share. A family gives its kernel, relaxation, neighbourhood and linear model."""
