//go:build cgo && unix

#include "shim.h"

#include <ClpSimplex.hpp>
#include <algorithm>
#include <memory>
#include <numeric>
#include <vector>

struct sunder_clp {
	ClpSimplex model;
};

namespace {

enum Status { Failed, Optimal, Infeasible, Unbounded, CutOff, Stopped };
enum State { Basic, AtLower, AtUpper };

const double huge = 1e15;  // lp.Huge

// Far bounds move outward: CLP asserts on them.
double lowerBound(double v) { return v <= -huge ? -COIN_DBL_MAX : std::min(v, huge); }
double upperBound(double v) { return v >= huge ? COIN_DBL_MAX : std::max(v, -huge); }

ClpSimplex::Status toClp(unsigned char state, double lower, double upper) {
	bool hasLower = lower > -huge, hasUpper = upper < huge;
	if (state == Basic) return ClpSimplex::basic;
	if (hasUpper && (state == AtUpper || !hasLower)) return ClpSimplex::atUpperBound;
	return hasLower ? ClpSimplex::atLowerBound : ClpSimplex::isFree;
}

unsigned char fromClp(ClpSimplex::Status status) {
	if (status == ClpSimplex::basic) return Basic;
	return status == ClpSimplex::atUpperBound ? AtUpper : AtLower;
}

void keepRows(ClpSimplex &m, int kept) {
	std::vector<int> dropped(m.numberRows() - kept);
	std::iota(dropped.begin(), dropped.end(), kept);
	if (!dropped.empty()) m.deleteRows(dropped.size(), dropped.data());
}

void setBasis(ClpSimplex &m, const unsigned char *columns, const unsigned char *rows) {
	if (!m.statusExists()) m.createStatus();
	for (int j = 0; j < m.numberColumns(); j++) {
		ClpSimplex::Status status = toClp(columns[j], m.columnLower()[j], m.columnUpper()[j]);
		m.setColumnStatus(j, status);
		m.primalColumnSolution()[j] = status == ClpSimplex::atUpperBound ? m.columnUpper()[j]
			: status == ClpSimplex::atLowerBound ? m.columnLower()[j] : 0;
	}
	for (int i = 0; i < m.numberRows(); i++) m.setRowStatus(i, toClp(rows[i], m.rowLower()[i], m.rowUpper()[i]));
}

// readDuals copies the duals or the Farkas ray, and gives the status.
Status readDuals(ClpSimplex &m, double *duals) {
	std::copy_n(m.dualRowSolution(), m.numberRows(), duals);
	switch (m.status()) {
	case 0: return Optimal;
	case 2: return Unbounded;
	case 3: return Stopped;
	case 1: break;
	default: return Failed;
	}
	if (m.secondaryStatus() == 1) return CutOff;
	std::unique_ptr<double[]> ray(m.infeasibilityRay());
	if (!ray) return Failed;
	for (int i = 0; i < m.numberRows(); i++) duals[i] = -ray[i];
	return Infeasible;
}

}  // namespace

sunder_clp *sunder_clp_new(int columns) {
	sunder_clp *lp = new sunder_clp;
	ClpSimplex &m = lp->model;
	m.setLogLevel(0);
	std::vector<CoinBigIndex> starts(columns + 1);  // a model that was only resized has no matrix
	m.loadProblem(columns, 0, starts.data(), nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr);
	m.setPrimalTolerance(1e-8);
	m.setDualTolerance(1e-9);
	m.setPerturbation(50);
	return lp;
}

void sunder_clp_free(sunder_clp *lp) { delete lp; }

int sunder_clp_solve(sunder_clp *lp, sunder_clp_request request, const double *cost, const double *box,
	const int *starts, const int *indices, const double *coefs, const double *row_lower, const double *row_upper,
	unsigned char *column_states, unsigned char *row_states, double *x, double *duals, int *iterations) try {
	ClpSimplex &m = lp->model;
	keepRows(m, request.kept_rows);
	if (request.added_rows > 0) m.addRows(request.added_rows, row_lower, row_upper, starts, indices, coefs);
	m.setWhatsChanged(0);
	for (int j = 0; j < m.numberColumns(); j++) {
		m.setColumnBounds(j, lowerBound(box[2 * j]), upperBound(box[2 * j + 1]));
		m.setObjectiveCoefficient(j, cost[j]);
	}
	setBasis(m, column_states, row_states);
	if (request.careful) m.allSlackBasis(true);
	m.scaling(request.careful ? 3 : 0);
	m.setSpecialOptions(32 | 128 | 2097152);  // always give a ray; we have checked the matrix
	m.setMaximumIterations(request.iteration_limit);
	m.setMaximumWallSeconds(request.seconds);
	m.setDualObjectiveLimit(std::min(request.cutoff, COIN_DBL_MAX));

	m.dual();

	*iterations = m.numberIterations();
	std::copy_n(m.primalColumnSolution(), m.numberColumns(), x);
	for (int j = 0; j < m.numberColumns(); j++) column_states[j] = fromClp(m.getColumnStatus(j));
	for (int i = 0; i < m.numberRows(); i++) row_states[i] = fromClp(m.getRowStatus(i));
	return readDuals(m, duals);
} catch (...) {
	return -1;
}
