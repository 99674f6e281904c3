// The C face of CLP. One call does all the work of a solve, since crossing cgo is not free.
#ifdef __cplusplus
extern "C" {
#endif

typedef struct sunder_clp sunder_clp;

typedef struct {
	int kept_rows;  // rows of the last problem that open this one too
	int added_rows;
	int iteration_limit;
	int careful;    // scale the problem and start from the slack basis
	double cutoff, seconds;
} sunder_clp_request;

sunder_clp *sunder_clp_new(int columns);
void sunder_clp_free(sunder_clp *lp);

// Returns an lp.Status. The box holds lower and upper bound in turn; states hold lp.State.
int sunder_clp_solve(sunder_clp *lp, sunder_clp_request request, const double *cost, const double *box,
	const int *starts, const int *indices, const double *coefs, const double *row_lower, const double *row_upper,
	unsigned char *column_states, unsigned char *row_states, double *x, double *duals, int *iterations);

#ifdef __cplusplus
}
#endif
