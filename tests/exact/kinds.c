#include "kinds.h"

#include <stdlib.h>

enum { MOST = 9, LARGEST_HILBERT = 200 };

int draw(uint64_t *seed, int low, int high) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (int)((*seed >> 33) % (uint64_t)(high - low + 1));
}

int seed_count(int usual) {
    const char *text = getenv("VRSOLVE_SEEDS");
    return text ? (int)strtol(text, NULL, 10) : usual;
}

/* Small integers, many of them 0; some rows are combinations of earlier ones. */
static void draw_matrix(uint64_t *seed, int M[MOST][MOST], int rows, int n) {
    for (int i = 0; i < rows; i++) {
        const bool dependent = i && !draw(seed, 0, 3);
        const int a = dependent ? draw(seed, 0, i - 1) : 0,
                  b = dependent ? draw(seed, 0, i - 1) : 0;
        const int factor = draw(seed, -1, 1);
        for (int j = 0; j < n; j++) {
            const int fresh = draw(seed, 0, 2) ? draw(seed, -3, 3) : 0;
            M[i][j] = dependent ? M[a][j] + factor * M[b][j] : fresh;
        }
    }
}

/* Limits about value/scale: none, one or two, and mostly tight. */
static void draw_limits(uint64_t *seed, sheet *s, vr_part lower, int i, int value, int scale) {
    for (int side = 0; side < 2; side++) {
        const int room = draw(seed, 0, 2) ? 0 : draw(seed, 1, 3);
        if (draw(seed, 0, 3) > 2 * side)
            put(s, lower + side, i, 0, side ? value + room : value - room, scale);
    }
}

static void draw_constraints(uint64_t *seed, sheet *s, bool thirds) {
    int A[MOST][MOST] = {0}, x[MOST] = {0};
    draw_matrix(seed, A, s->m, s->n);
    for (int j = 0; j < s->n; j++) {
        x[j] = draw(seed, 0, 1) ? draw(seed, -2, 2) : 0;
        draw_limits(seed, s, VR_PART_LOWER, j, x[j], 1);
    }
    const bool disturbed = !draw(seed, 0, 3);
    for (int i = 0; i < s->m; i++) {
        const int scale = thirds ? 3 * draw(seed, 1, 5) : 1;
        int value = disturbed ? draw(seed, -2, 2) : 0;
        for (int j = 0; j < s->n; j++) {
            put(s, VR_PART_A, i, j, A[i][j], scale);
            value += A[i][j] * x[j];
        }
        draw_limits(seed, s, VR_PART_ROW_LOWER, i, value, scale);
    }
}

static void draw_squares(uint64_t *seed, sheet *s, int scale) {
    int E[MOST][MOST] = {0};
    draw_matrix(seed, E, s->p, s->n);
    const bool weighted = draw(seed, 0, 1);
    for (int i = 0; i < s->p; i++) {
        for (int j = 0; j < s->n; j++) put(s, VR_PART_E, i, j, E[i][j], scale);
        put(s, VR_PART_F, i, 0, draw(seed, -3, 3), scale);
        if (weighted) put(s, VR_PART_WEIGHTS, i, 0, draw(seed, 0, 3), scale);
    }
    if (s->p && !draw(seed, 0, 4)) put(s, VR_PART_RIDGE, 0, 0, 1, scale);
}

static void draw_curvature(uint64_t *seed, sheet *s, int scale) {
    int G[MOST][MOST] = {0};
    const int rank = draw(seed, 1, MOST);
    draw_matrix(seed, G, rank, s->n);
    for (int i = 0; i < s->n; i++)
        for (int j = 0; j < s->n; j++) {
            int sum = 0;
            for (int k = 0; k < rank; k++) sum += G[k][i] * G[k][j];
            put(s, VR_PART_P, i, j, s->maximise ? -sum : sum, scale);
        }
}

sheet *degenerate_problem(uint64_t seed, bool thirds) {
    const bool squares = seed & 1, curved = seed & 2;
    const int scale = thirds ? 3 : 1;
    draw(&seed, 0, 1);
    const int n = draw(&seed, 0, MOST), m = draw(&seed, 0, MOST);
    sheet *s = sheet_new(n, m, squares ? draw(&seed, 1, MOST) : 0);
    s->maximise = !squares && draw(&seed, 0, 1);
    draw_constraints(&seed, s, thirds);
    draw_squares(&seed, s, scale);
    if (curved) draw_curvature(&seed, s, scale);
    const bool linear = !squares || draw(&seed, 0, 1);
    for (int j = 0; linear && j < n; j++) put(s, VR_PART_C, j, 0, draw(&seed, -2, 2), scale);
    put(s, VR_PART_OFFSET, 0, 0, draw(&seed, -2, 2), scale);
    return s;
}

static void add(sheet *s, vr_part part, int i, double top, int bottom) {
    mpq_t term;
    mpq_init(term);
    mpq_set_d(term, top);
    mpz_mul_si(mpq_denref(term), mpq_denref(term), bottom);
    mpq_canonicalize(term);
    mpq_add(term, term, entry(s, part, i, 0));
    put_fraction(s, part, i, 0, term);
    mpq_clear(term);
}

sheet *cauchy_problem(int m, const int *u, const int *v, const int *x, const int *y, double gap) {
    sheet *s = sheet_new(m, m, 0);
    s->maximise = true;
    for (int i = 0; i < m; i++) {
        put(s, VR_PART_LOWER, i, 0, 0, 1);
        if (!x[i]) add(s, VR_PART_C, i, -gap, 1);
        if (!y[i]) add(s, VR_PART_ROW_UPPER, i, gap, 1);
        for (int j = 0; j < m; j++) {
            put(s, VR_PART_A, i, j, 1, u[i] + v[j]);
            add(s, VR_PART_ROW_UPPER, i, x[j], u[i] + v[j]);
            add(s, VR_PART_C, j, y[i], u[i] + v[j]);
        }
    }
    return s;
}

sheet *hilbert_problem(int m) {
    int nodes[LARGEST_HILBERT], x[LARGEST_HILBERT], y[LARGEST_HILBERT];
    for (int i = 0; i < m; i++) nodes[i] = i + 1, x[i] = 1, y[i] = i ? 1 : 2;
    return cauchy_problem(m, nodes, nodes, x, y, 0);
}
