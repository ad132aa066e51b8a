# One equation without unknowns is an expression.
L = (a + b)*abb
