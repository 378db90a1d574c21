#include "factor/kkt.h"

#include "base/dense.h"

#include <limits.h>
#include <stdlib.h>

/* Elimination in a fixed order errs by about eps·‖A‖²/(δε²). A column's own curvature stands in for
 * its δ, if no other column shares it. */
#define DELTA 3e-7
#define CURVED_PRODUCT 1e-10

enum {
    MOST_DIRECTIONS = 12,
    WORN = 3 /* directions, after which a factor that has been changed is made afresh */
};

/* ---- The matrix ---- */

/* A matrix whose rows are the nodes from `first` on. */
typedef struct part {
    const vr_matrix *M;
    int first;
    const double *row, *weights; /* may be NULL */
    double factor;
} part;

/* Without indices, `ends` only counts. Without units, the values are not written. */
static void add_entries(vr_symmetric *K, int *ends, part p, const double *unit) {
    const bool by_rows = vr_is_by_rows(p.M);
    for (int k = 0; p.M->layout && k < vr_line_count(p.M); k++) {
        const vr_line line = vr_line_of(p.M, k);
        for (int at = 0; at < line.count; at++) {
            const int across = vr_line_index(&line, at);
            const int i = by_rows ? k : across, j = by_rows ? across : k, node = p.first + i;
            if (node <= j) continue; /* P's upper triangle */
            const int one = ends[j]++, other = ends[node]++;
            if (K->graph.indices) {
                K->graph.indices[one] = node;
                K->graph.indices[other] = j;
            }
            if (!unit) continue;
            const double row = p.row ? p.row[i] : p.weights ? sqrt(p.weights[i]) : 1;
            K->values[one] = K->values[other] = line.values[at] * row * unit[j] * p.factor;
        }
    }
}

static void add_parts(vr_symmetric *K, int *ends, const vr_data *data, const vr_scaling *s) {
    const int n = data->columns;
    vr_scaling none = {0};
    if (!s) s = &none;
    add_entries(K, ends, (part){&data->P, 0, s->unit, NULL, s->objective}, s->unit);
    add_entries(K, ends, (part){&data->A, n, s->row, NULL, 1}, s->unit);
    if (data->E.rows && K->graph.order > n + data->A.rows)
        add_entries(K, ends,
                    (part){&data->E, n + data->A.rows, NULL, data->weights, sqrt(s->objective)},
                    s->unit);
}

static void write_entries(vr_symmetric *K, int *ends, const vr_data *data, const vr_scaling *s) {
    int *starts = K->graph.starts;
    memset(ends, 0, (size_t)K->graph.order * sizeof *ends);
    add_parts(&(vr_symmetric){.graph.order = K->graph.order}, ends, data, NULL);
    starts[0] = 0;
    for (int k = 0; k < K->graph.order; k++) {
        starts[k + 1] = starts[k] + ends[k];
        ends[k] = starts[k];
    }
    add_parts(K, ends, data, s);
}

static double most_entries(const vr_data *data) {
    return vr_entries(data) * 2;
}

bool vr_kkt_suits(const vr_data *data) {
    return data->columns && most_entries(data) < INT_MAX / 2;
}

static bool is_separate(const vr_graph *graph, int j, int columns, int constraints) {
    const int start = graph->starts[j], end = graph->starts[j + 1];
    return start == end ||
           (graph->indices[start] >= columns && graph->indices[end - 1] < constraints);
}

static bool are_in_a_band(const vr_graph *graph, int first) {
    for (const int *start = graph->starts + first; start < graph->starts + graph->order; start++)
        if (start[0] < start[1] &&
            graph->indices[start[1] - 1] - graph->indices[start[0]] >= VR_TALLEST_THIN)
            return false;
    return true;
}

/* Equalities are safest with their columns eliminated first, as in the normal equations. Long
 * columns would fill those in. The rows of a banded E go first too, and then need that only once.
 */
static void find_early(const vr_graph *graph, const vr_data *data, bool *is_early) {
    const int n = data->columns, m = data->A.rows;
    int equalities = 0;
    for (int i = 0; i < m; i++) equalities += data->row_lower[i] == data->row_upper[i];
    const double longest = 30 + 3.0 * graph->starts[n] / n;
    for (int j = 0; j < n; j++)
        is_early[j] = equalities && graph->starts[j + 1] - graph->starts[j] <= longest &&
                      is_separate(graph, j, n, n + m);
    memset(is_early + n, false, (size_t)m);
    memset(is_early + n + m, are_in_a_band(graph, n + m), (size_t)(graph->order - n - m));
}

/* Or a part of one, so that to square it loses nothing. */
static bool is_diagonal(const vr_matrix *E) {
    if (!vr_is_sparse(E)) return false;
    for (int at = E->starts[0] + 1; at < E->starts[E->columns]; at++)
        if (E->indices[at] <= E->indices[at - 1]) return false;
    return true;
}

bool vr_kkt_analyse(vr_analysis *analysis, const vr_data *data) {
    const int fitted = is_diagonal(&data->E) ? 0 : data->E.rows;
    const size_t order = (size_t)data->columns + (size_t)data->A.rows + (size_t)fitted;
    int *starts = malloc((3 * order + 1 + (size_t)most_entries(data)) * sizeof *starts);
    *analysis = (vr_analysis){.graph = {(int)order, starts, NULL}};
    if (!starts) return false;
    int *ends = starts + order + 1;
    bool *is_early = (bool *)(ends + order);
    analysis->graph.indices = ends + 2 * order;
    write_entries(&(vr_symmetric){.graph = analysis->graph}, ends, data, NULL);
    find_early(&analysis->graph, data, is_early);
    return vr_ordering_find(&analysis->ordering, &analysis->graph, is_early);
}

void vr_analysis_free(vr_analysis *analysis) {
    free(analysis->graph.starts);
    vr_ordering_free(&analysis->ordering);
}

void vr_kkt_lay_out(vr_kkt *kkt, vr_arena *arena, const vr_data *data,
                    const vr_analysis *analysis) {
    const int order = analysis->graph.order, entries = analysis->graph.starts[order];
    *kkt = (vr_kkt){.columns = data->columns, .constraints = data->columns + data->A.rows};
    kkt->order = kkt->K.graph.order = order;
    kkt->K.constants = order - kkt->constraints;
    kkt->K.graph.starts = vr_take_ints(arena, order + 1);
    kkt->K.graph.indices = vr_take_ints(arena, entries);
    kkt->K.values = vr_take_doubles(arena, entries);
    kkt->K.is_out = vr_take(arena, (size_t)order, sizeof *kkt->K.is_out);
    double **const vectors[] = {&kkt->K.diagonal, &kkt->own, &kkt->usual, &kkt->residual};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = vr_take_doubles(arena, order);
    kkt->ends = vr_take_ints(arena, order);
    kkt->ldl = vr_ldl_lay_out(arena, &analysis->graph, &analysis->ordering);
    kkt->directions = vr_take_matrix(arena, order, MOST_DIRECTIONS);
    kkt->images = vr_take_matrix(arena, order, MOST_DIRECTIONS);
}

/* ---- Regularisation ---- */

static bool needs_delta(const vr_kkt *kkt, int j) {
    return kkt->own[j] < DELTA || !is_separate(&kkt->K.graph, j, kkt->columns, INT_MAX);
}

static void find_regularisation(vr_kkt *kkt) {
    const int n = kkt->columns, *starts = kkt->K.graph.starts, *indices = kkt->K.graph.indices;
    const double *values = kkt->K.values;
    double *usual = kkt->usual;
    kkt->is_curved = true;
    for (int j = 0; kkt->is_curved && j < n; j++) kkt->is_curved = !needs_delta(kkt, j);
    for (int j = 0; j < n; j++) /* at first, what each column asks of ε² */
        usual[j] = needs_delta(kkt, j) ? DELTA : vr_min(CURVED_PRODUCT / kkt->own[j], DELTA);
    for (int i = n; i < kkt->order; i++) {
        double sum = 0;
        for (int at = starts[i]; at < starts[i + 1]; at++)
            sum += values[at] * values[at] * usual[indices[at]];
        usual[i] = i >= kkt->constraints ? 0 : sum > 0 ? -sum : -DELTA;
    }
    for (int j = 0; j < n; j++) {
        double stiffness = fabs(kkt->own[j]);
        for (int at = needs_delta(kkt, j) ? starts[j] : starts[j + 1]; at < starts[j + 1]; at++)
            if (indices[at] >= n)
                stiffness -= values[at] * values[at] / (kkt->own[indices[at]] + usual[indices[at]]);
        usual[j] = stiffness > 0 ? DELTA * DELTA * stiffness : DELTA;
    }
}

void vr_kkt_write(vr_kkt *kkt, const vr_data *data, const vr_scaling *scaling, double softness) {
    write_entries(&kkt->K, kkt->ends, data, scaling);
    for (int j = 0; j < kkt->columns; j++) {
        double curvature = data->ridge + (data->P.layout ? vr_matrix_entry(&data->P, j, j) : 0);
        const vr_line fit = vr_kkt_squares(kkt, data) ? vr_line_of(&data->E, j) : (vr_line){0};
        for (int at = 0; at < fit.count; at++)
            curvature += vr_weight(data, vr_line_index(&fit, at)) * fit.values[at] * fit.values[at];
        kkt->own[j] = curvature * scaling->unit[j] * scaling->objective * scaling->unit[j];
    }
    for (int k = kkt->columns; k < kkt->order; k++)
        kkt->own[k] = k < kkt->constraints ? -softness : -1;
    for (int k = kkt->constraints; k < kkt->order; k++) {
        kkt->K.diagonal[k] = -1;
        kkt->K.is_out[k] = false;
    }
    vr_ldl_load(kkt->ldl, &kkt->K);
    find_regularisation(kkt);
    kkt->least_delta = 8 * DBL_EPSILON;
    kkt->is_regularised = false;
}

void vr_kkt_allow_for_concavity(vr_kkt *kkt, double share) {
    kkt->least_delta += 2 * share;
    for (int j = 0; j < kkt->columns; j++) kkt->usual[j] += 2 * share * fabs(kkt->own[j]);
}

int vr_kkt_factor(vr_kkt *kkt) {
    kkt->is_regularised = false;
    kkt->is_factored = false; /* in case it is abandoned */
    const int concave = vr_ldl_factor(kkt->ldl, &kkt->K);
    kkt->is_factored = true;
    return concave;
}

/* Steps on a P that δ leaves indefinite would end at a saddle point. */
void vr_kkt_regularise(vr_kkt *kkt, double delta_share, double epsilon_share) {
    const int n = kkt->columns;
    if (kkt->is_regularised && delta_share == kkt->delta_share &&
        epsilon_share == kkt->epsilon_share)
        return;
    kkt->is_regularised = true;
    kkt->delta_share = delta_share;
    kkt->epsilon_share = epsilon_share;
    for (int j = 0; j < n; j++) {
        const vr_line line = vr_kkt_line(kkt, j);
        const double least = line.count && line.indices[0] < n ? kkt->least_delta * kkt->own[j] : 0;
        kkt->K.diagonal[j] = kkt->own[j] + vr_max(delta_share * kkt->usual[j], least);
    }
    for (int k = n; k < kkt->order; k++)
        kkt->K.diagonal[k] = kkt->own[k] + epsilon_share * kkt->usual[k];
    kkt->is_factored = false;
}

/* ---- Solves ---- */

void vr_kkt_multiply(const vr_kkt *kkt, const double *diagonal, const double *x, double *out) {
    for (int k = 0; k < kkt->order; k++) {
        const vr_line line = vr_kkt_line(kkt, k);
        out[k] = diagonal[k] * x[k] + vr_gather_dot(line.count, line.values, line.indices, x);
    }
}

/* Over the nodes that are in. */
static double inner_product(const vr_kkt *kkt, const double *x, const double *y) {
    double sum = 0;
    for (int k = 0; k < kkt->order; k++) sum += kkt->K.is_out[k] ? 0 : x[k] * y[k];
    return sum;
}

/* The generalised conjugate residual method, with the factor as its preconditioner. */
static void improve(vr_kkt *kkt, double square, double goal, double *x, double *Kx) {
    const int n = kkt->order;
    double *r = kkt->residual;
    for (int count = 0; count < MOST_DIRECTIONS && square > goal; count++) {
        double *d = kkt->directions + vr_at(0, count, n), *Kd = kkt->images + vr_at(0, count, n);
        if (count == WORN && vr_ldl_changes(kkt->ldl)) vr_ldl_factor(kkt->ldl, &kkt->K);
        vr_ldl_solve(kkt->ldl, r, d);
        vr_kkt_multiply(kkt, kkt->K.diagonal, d, Kd);
        for (int k = 0; k < count; k++) {
            const double share = inner_product(kkt, kkt->images + vr_at(0, k, n), Kd);
            vr_axpy(n, -share, kkt->directions + vr_at(0, k, n), d);
            vr_axpy(n, -share, kkt->images + vr_at(0, k, n), Kd);
        }
        const double inverse = 1 / sqrt(inner_product(kkt, Kd, Kd));
        if (!isfinite(inverse) || inverse == 0) return;
        vr_scale(n, inverse, d);
        vr_scale(n, inverse, Kd);
        const double step = inner_product(kkt, Kd, r);
        vr_axpy(n, step, d, x);
        vr_axpy(n, step, Kd, Kx);
        vr_axpy(n, -step, Kd, r);
        square = inner_product(kkt, r, r);
    }
}

void vr_kkt_solve(vr_kkt *kkt, const double *b, double accuracy, double *x, double *Kx) {
    if (kkt->is_factored)
        vr_ldl_follow(kkt->ldl, &kkt->K);
    else
        vr_ldl_factor(kkt->ldl, &kkt->K);
    kkt->is_factored = true;
    vr_ldl_solve(kkt->ldl, b, x);
    vr_kkt_multiply(kkt, kkt->K.diagonal, x, Kx);
    double before = 0, after = 0;
    for (int k = 0; k < kkt->order; k++) {
        const double is_in = !kkt->K.is_out[k], wanted = is_in * b[k];
        const double left = kkt->residual[k] = wanted - is_in * Kx[k];
        before += wanted * wanted;
        after += left * left;
    }
    improve(kkt, after, accuracy * accuracy * before, x, Kx);
}
