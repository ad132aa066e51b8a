# Unknowns on the left: binary numerals without leading zeros.
N = N1 + 0
N1 = N1(0 + 1) + 1
