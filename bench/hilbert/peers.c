/* Example 3 by GLPK and CLP, where the build found them. */
#include "../clock.h"
#include "example.h"

#ifdef HAVE_GLPK
#include <glpk.h>

void solve_glpk(const example *e, double limit, attempt *out) {
    const int m = e->m;
    int index[MAX_M + 1]; /* GLPK counts from 1 */
    double row[MAX_M + 1];
    glp_term_out(GLP_OFF);
    glp_prob *lp = glp_create_prob();
    glp_set_obj_dir(lp, GLP_MAX);
    glp_add_rows(lp, m);
    glp_add_cols(lp, m);
    for (int i = 1; i <= m; i++) {
        for (int j = 1; j <= m; j++) {
            index[j] = j;
            row[j] = e->A[(i - 1) * m + j - 1];
        }
        glp_set_mat_row(lp, i, m, index, row);
        glp_set_row_bnds(lp, i, GLP_UP, 0, e->b[i - 1]);
        glp_set_col_bnds(lp, i, GLP_LO, 0, 0);
        glp_set_obj_coef(lp, i, e->c[i - 1]);
    }
    glp_smcp options;
    glp_init_smcp(&options); /* with its own tolerance of 1e-7: at ours it cycles from m = 8 */
    options.tm_lim = (int)(1000 * limit);

    const double start = now();
    const int code = glp_simplex(lp, &options);
    out->seconds = now() - start;

    if (code == GLP_ETMLIM) out->status = "time_limit";
    if (code == 0 && glp_get_status(lp) == GLP_OPT) out->status = "optimal";
    out->iterations = glp_get_it_cnt(lp);
    for (int j = 0; j < m; j++) out->x[j] = glp_get_col_prim(lp, j + 1);
    glp_delete_prob(lp);
}
#else
void solve_glpk(const example *e, double limit, attempt *out) {
    (void)e;
    (void)limit;
    out->status = "missing";
}
#endif

#ifdef HAVE_CLP
#include <Clp_C_Interface.h>

void solve_clp(const example *e, double limit, attempt *out) {
    const int m = e->m;
    static int starts[MAX_M + 1], rows[MAX_M * MAX_M];
    for (int j = 0; j <= m; j++) starts[j] = j * m;
    for (int k = 0; k < m * m; k++) rows[k] = k % m;
    Clp_Simplex *lp = Clp_newModel();
    Clp_setLogLevel(lp, 0);
    Clp_loadProblem(lp, m, m, starts, rows, e->A, NULL, NULL, e->c, NULL, e->b);
    Clp_setOptimizationDirection(lp, -1);
    Clp_setPrimalTolerance(lp, TOLERANCE);
    Clp_setDualTolerance(lp, TOLERANCE);
    Clp_setMaximumSeconds(lp, limit);

    const double start = now();
    Clp_primal(lp, 0);
    out->seconds = now() - start;

    if (Clp_hitMaximumIterations(lp)) out->status = "time_limit";
    if (Clp_isProvenOptimal(lp)) out->status = "optimal";
    out->iterations = Clp_numberIterations(lp);
    for (int j = 0; j < m; j++) out->x[j] = Clp_getColSolution(lp)[j];
    Clp_deleteModel(lp);
}
#else
void solve_clp(const example *e, double limit, attempt *out) {
    (void)e;
    (void)limit;
    out->status = "missing";
}
#endif
