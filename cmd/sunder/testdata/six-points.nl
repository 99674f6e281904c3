g3 1 1 0 	# problem 
 13 15 1 0 0 0 	# variables, constraints, objectives, ranges, equalities, logical constraints
 15 0 0 0 0 0 	# nonlinear constraints, objectives; complementarities
 0 0 	# network constraints
 12 0 0 	# nonlinear variables in constraints, objectives, both
 0 0 0 1 	# network variables, functions, arithmetic, flags
 0 0 0 0 0 	# linear binary, linear integer; nonlinear integer in both, constraints, objectives
 75 1 	# entries in the Jacobian, the gradients
 0 0 	# longest name of a constraint, a variable
 0 0 0 0 0 	# defined variables
C0
o0
o5
o0
v2
o16
v0
n2
o5
o0
v3
o16
v1
n2
C1
o0
o5
o0
v4
o16
v0
n2
o5
o0
v5
o16
v1
n2
C2
o0
o5
o0
v4
o16
v2
n2
o5
o0
v5
o16
v3
n2
C3
o0
o5
o0
v6
o16
v0
n2
o5
o0
v7
o16
v1
n2
C4
o0
o5
o0
v6
o16
v2
n2
o5
o0
v7
o16
v3
n2
C5
o0
o5
o0
v6
o16
v4
n2
o5
o0
v7
o16
v5
n2
C6
o0
o5
o0
v8
o16
v0
n2
o5
o0
v9
o16
v1
n2
C7
o0
o5
o0
v8
o16
v2
n2
o5
o0
v9
o16
v3
n2
C8
o0
o5
o0
v8
o16
v4
n2
o5
o0
v9
o16
v5
n2
C9
o0
o5
o0
v8
o16
v6
n2
o5
o0
v9
o16
v7
n2
C10
o0
o5
o0
v10
o16
v0
n2
o5
o0
v11
o16
v1
n2
C11
o0
o5
o0
v10
o16
v2
n2
o5
o0
v11
o16
v3
n2
C12
o0
o5
o0
v10
o16
v4
n2
o5
o0
v11
o16
v5
n2
C13
o0
o5
o0
v10
o16
v6
n2
o5
o0
v11
o16
v7
n2
C14
o0
o5
o0
v10
o16
v8
n2
o5
o0
v11
o16
v9
n2
O0 1
n0
r
2 0
2 0
2 0
2 0
2 0
2 0
2 0
2 0
2 0
2 0
2 0
2 0
2 0
2 0
2 0
b
0 0 1
0 0 1
0 0 1
0 0 1
0 0 1
0 0 1
0 0 1
0 0 1
0 0 1
0 0 1
0 0 1
0 0 1
0 0 2
k12
5
10
15
20
25
30
35
40
45
50
55
60
J0 5
0 0
1 0
2 0
3 0
12 -1
J1 5
0 0
1 0
4 0
5 0
12 -1
J2 5
2 0
3 0
4 0
5 0
12 -1
J3 5
0 0
1 0
6 0
7 0
12 -1
J4 5
2 0
3 0
6 0
7 0
12 -1
J5 5
4 0
5 0
6 0
7 0
12 -1
J6 5
0 0
1 0
8 0
9 0
12 -1
J7 5
2 0
3 0
8 0
9 0
12 -1
J8 5
4 0
5 0
8 0
9 0
12 -1
J9 5
6 0
7 0
8 0
9 0
12 -1
J10 5
0 0
1 0
10 0
11 0
12 -1
J11 5
2 0
3 0
10 0
11 0
12 -1
J12 5
4 0
5 0
10 0
11 0
12 -1
J13 5
6 0
7 0
10 0
11 0
12 -1
J14 5
8 0
9 0
10 0
11 0
12 -1
G0 1
12 1
