#include <stdint.h>

// sunder_ipopt_problem holds the sizes and limits of an nlp.Problem.
typedef struct {
	int variables, rows, jacobian_size, hessian_size, max_iterations;
	double tolerance;
	uintptr_t handle;
} sunder_ipopt_problem;

// sunder_ipopt_load returns whether the shared library was found.
int sunder_ipopt_load(void);

// sunder_ipopt_solve returns Ipopt's ApplicationReturnStatus.
int sunder_ipopt_solve(sunder_ipopt_problem p, double *lower, double *upper, double *row_lower,
                       double *row_upper, double *x, double *multipliers);
