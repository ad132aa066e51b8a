# The words that contain aa. It guesses where.
alphabet: a b
blank: B
start: q0
accept: q2

δ(q0, a) = {(q0, a, R), (q1, a, R)}
δ(q0, b) = (q0, b, R)
δ(q1, a) = (q2, a, S)
