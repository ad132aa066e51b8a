# The words with an even number of a.
X = bX + aY + ε
Y = bY + aX
