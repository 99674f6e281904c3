//go:build cgo && unix

// Ipopt's C interface, loaded on first use. The declarations below fit 3.11 to 3.14: those
// differ in their truth type, int or bool, so truth values are only ever returned to Ipopt,
// as 0 or 1, and never read from it.

#include "shim.h"

#include <dlfcn.h>
#include <stddef.h>

#include "_cgo_export.h"

typedef int (*values_callback)(int, double *, int, double *, void *);
typedef int (*rows_callback)(int, double *, int, int, double *, void *);
typedef int (*jacobian_callback)(int, double *, int, int, int, int *, int *, double *, void *);
typedef int (*hessian_callback)(int, double *, int, double, int, double *, int, int, int *, int *,
                                double *, void *);
typedef int (*iteration_callback)(int, int, double, double, double, double, double, double, double,
                                  double, int, void *);

static void *(*create)(int, double *, double *, int, double *, double *, int, int, int,
                       values_callback, rows_callback, values_callback, jacobian_callback,
                       hessian_callback);
static void (*destroy)(void *);
static int (*set_string)(void *, const char *, const char *);
static int (*set_number)(void *, const char *, double);
static int (*set_integer)(void *, const char *, int);
static int (*set_callback)(void *, iteration_callback);
static int (*solve)(void *, double *, double *, double *, double *, double *, double *, void *);

int sunder_ipopt_load(void) {
	static const char *names[] = {"libipopt.so.3", "libipopt.so.1", "libipopt.so", "libipopt.dylib"};
	void *library = NULL;
	for (size_t k = 0; !library && k < sizeof names / sizeof *names; k++)
		library = dlopen(names[k], RTLD_LAZY | RTLD_LOCAL);
	if (!library)
		return 0;
	static const char *limits[] = {"openblas_set_num_threads", "MKL_Set_Num_Threads"};
	for (size_t k = 0; k < sizeof limits / sizeof *limits; k++) {
		void (*set_blas_threads)(int) = dlsym(library, limits[k]);
		if (set_blas_threads)
			set_blas_threads(1);
	}
	return (create = dlsym(library, "CreateIpoptProblem")) &&
	       (destroy = dlsym(library, "FreeIpoptProblem")) &&
	       (set_string = dlsym(library, "AddIpoptStrOption")) &&
	       (set_number = dlsym(library, "AddIpoptNumOption")) &&
	       (set_integer = dlsym(library, "AddIpoptIntOption")) &&
	       (set_callback = dlsym(library, "SetIntermediateCallback")) &&
	       (solve = dlsym(library, "IpoptSolve"));
}

static int objective(int n, double *x, int new_x, double *value, void *handle) {
	return sunderIpoptObjective((uintptr_t)handle, x, value);
}

static int gradient(int n, double *x, int new_x, double *entries, void *handle) {
	return sunderIpoptGradient((uintptr_t)handle, x, entries);
}

static int rows(int n, double *x, int new_x, int m, double *values, void *handle) {
	return sunderIpoptRows((uintptr_t)handle, x, values);
}

static int jacobian(int n, double *x, int new_x, int m, int size, int *row, int *column,
                    double *entries, void *handle) {
	return sunderIpoptJacobian((uintptr_t)handle, x, row, column, entries);
}

static int hessian(int n, double *x, int new_x, double weight, int m, double *weights,
                   int new_weights, int size, int *row, int *column, double *entries, void *handle) {
	return sunderIpoptHessian((uintptr_t)handle, x, weight, weights, row, column, entries);
}

static int iteration(int mode, int count, double value, double primal, double dual, double mu,
                     double norm, double shift, double dual_step, double step, int trials,
                     void *handle) {
	return sunderIpoptIteration((uintptr_t)handle, count);
}

static void configure(void *ipopt, sunder_ipopt_problem p) {
	set_integer(ipopt, "print_level", 0);
	set_string(ipopt, "sb", "yes");
	set_string(ipopt, "option_file_name", "");
	set_integer(ipopt, "max_iter", p.max_iterations);
	set_string(ipopt, "mu_strategy", "adaptive");
	set_string(ipopt, "expect_infeasible_problem", "yes");
	set_number(ipopt, "tol", 1e-8);
	set_number(ipopt, "constr_viol_tol", p.tolerance / 2);
	set_number(ipopt, "acceptable_constr_viol_tol", p.tolerance / 2);
	set_integer(ipopt, "acceptable_iter", 5);
	// Projecting a point of a relaxed box back into the box would break constraints.
	set_number(ipopt, "bound_relax_factor", 0);
	// Approximate minimum degree: the orderings that MUMPS picks for large systems are random.
	set_integer(ipopt, "mumps_pivot_order", 6);
	set_callback(ipopt, iteration);
}

int sunder_ipopt_solve(sunder_ipopt_problem p, double *lower, double *upper, double *row_lower,
                       double *row_upper, double *x, double *multipliers) {
	enum { invalid_problem = -11 };
	void *ipopt = create(p.variables, lower, upper, p.rows, row_lower, row_upper, p.jacobian_size,
	                     p.hessian_size, 0, objective, rows, gradient, jacobian, hessian);
	if (!ipopt)
		return invalid_problem;
	configure(ipopt, p);
	int status = solve(ipopt, x, NULL, NULL, multipliers, NULL, NULL, (void *)p.handle);
	destroy(ipopt);
	return status;
}
