g3 1 1 0	# problem tanks
 3 2 1 0 0 	# vars, constraints, objectives, ranges, eqns
 2 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 3 3 3 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 0 0 1 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 5 3 	# nonzeros in Jacobian, obj. gradient
 6 6	# max name lengths: constraints, variables
 0 0 0 0 0	# common exprs: b,c,o,c1,o1
C0	#volume
o2	#*
o2	#*
o2	#*
n3.141592653589793
v2	#tanks
o5	#^
v0	#radius
n2
v1	#height
C1	#land
o2	#*
o2	#*
n4
v2	#tanks
o5	#^
v0	#radius
n2
O0 0	#cost
o2	#*
v2	#tanks
o54	# sumlist
3	# (n)
o2	#*
o2	#*
n0.5
v0	#radius
o5	#^
v1	#height
n2
o2	#*
n3
o5	#^
v0	#radius
n2
n8
x0	# initial guess
r	#2 ranges (rhs's)
2 200	#volume
1 80	#land
b	#3 bounds (on variables)
0 0.5 2.5	#radius
0 1 6	#height
0 1 8	#tanks
k2	#intermediate Jacobian column lengths
2
3
J0 3	#volume
0 0
1 0
2 0
J1 2	#land
0 0
2 0
G0 3	#cost
0 0
1 0
2 0
