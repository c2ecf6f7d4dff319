\ Loaves and cakes from 10 kg of flour and 8 hours of oven time.
Maximize
 profit: 3 loaves + 5 cakes
Subject To
 flour: 0.5 loaves + 0.4 cakes <= 10
 oven: 0.2 loaves + 0.6 cakes <= 8
Generals
 loaves cakes
End
