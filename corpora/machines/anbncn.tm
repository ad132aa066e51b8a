# As many a as b as c. Each sweep marks one of each, and only in this order.
alphabet: a b c
start: a?
accept: yes

a? □ -> yes □ S
a? a -> b? X R
a? Y -> rest Y R

b? a -> b? a R
b? Y -> b? Y R
b? b -> c? Y R

c? b -> c? b R
c? Z -> c? Z R
c? c -> back Z L

back a -> back a L
back b -> back b L
back Y -> back Y L
back Z -> back Z L
back X -> a? X R

# No a is left, so only Y and then Z may be.
rest Y -> rest Y R
rest Z -> end Z R
end Z -> end Z R
end □ -> yes □ S
