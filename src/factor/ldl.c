#include "factor/ldl.h"

#include "base/blocked.h"

/* As shares of the terms that made a pivot: what is added to cover their rounding, where it is lost
 * all the same, and what then replaces it. */
#define MARGIN 1e-14
#define LEAST_PIVOT 1e-15
#define NEW_PIVOT 1e-6

#define BLAS_GAIN 8.0 /* how much faster a multiplication is in a block than in a change */

enum {
    THIN = 4,            /* columns; fewer are handled one by one, through their indices */
    PANEL = 16,          /* columns that are factored without level-3 BLAS */
    SMALL_PRODUCT = 1024 /* multiplications that are not worth a call to it */
};

/* The vectors go by place. */
struct vr_ldl {
    vr_supernodes pattern;
    double *inverse; /* of the pivot, or 0 */
    double *terms;   /* the sum of the sizes of the pivot's terms, with its sign */
    double *x;
    double *path_cost; /* by supernode: the entries from there to the root */
    double cost;       /* of a factorisation, in the same unit */
    bool *was_out;     /* by node */
    int *slot;         /* of each row in the supernode at hand */
    int *slots;
    double *column, *scaled, *product;
    int changes;
};

static void find_costs(vr_ldl *f) {
    const vr_supernodes *p = &f->pattern;
    f->path_cost[p->count] = f->cost = 0;
    for (int s = p->count - 1; s >= 0; s--) {
        const double width = p->list[s].width, height = p->list[s].height - (width - 1) / 2;
        f->path_cost[s] = f->path_cost[p->parent[s]] + (width + 2) * height;
        f->cost += width * height * (6 + height / 2 / (width < THIN ? 1 : BLAS_GAIN));
    }
}

vr_ldl *vr_ldl_lay_out(vr_arena *arena, const vr_graph *graph, const vr_ordering *ordering) {
    const int n = graph->order;
    vr_ldl measured, *placed = vr_take(arena, 1, sizeof *placed), *f = placed ? placed : &measured;
    vr_supernodes_lay_out(&f->pattern, arena, graph, ordering);
    const int tallest = f->pattern.tallest, widest = vr_imin(tallest, VR_WIDEST_SUPERNODE);
    f->inverse = vr_take_doubles(arena, n);
    f->terms = vr_take_doubles(arena, n);
    f->x = vr_take_doubles(arena, n);
    f->path_cost = vr_take_doubles(arena, f->pattern.count + 1);
    f->was_out = vr_take(arena, (size_t)n, sizeof *f->was_out);
    f->slot = vr_take_ints(arena, n);
    f->slots = vr_take_ints(arena, tallest);
    f->column = vr_take_doubles(arena, tallest);
    f->scaled = vr_take_matrix(arena, widest, widest);
    f->product = vr_take_matrix(arena, tallest, widest);
    if (placed) find_costs(f);
    return placed;
}

int vr_ldl_changes(const vr_ldl *f) {
    return f->changes;
}

static double *entry_of(const vr_supernode *block, int i, int j) {
    return block->values + vr_at(i, j, block->height);
}

static bool is_clear(double pivot, double terms) {
    return pivot / terms > LEAST_PIVOT;
}

/* ---- Factoring ---- */

static void assemble(vr_ldl *f, const vr_symmetric *K, const vr_supernode *block) {
    const vr_supernodes *p = &f->pattern;
    for (int i = 0; i < block->height; i++) f->slot[block->rows[i]] = i, block->values[i] = 0;
    vr_zero(vr_at(0, block->width - 1, block->height), entry_of(block, 0, 1));
    for (int c = 0; c < block->width; c++) {
        const int j = block->first + c, node = p->node[j];
        double *column = entry_of(block, 0, c);
        column[c] = K->diagonal[node];
        for (int at = K->graph.starts[node]; at < K->graph.starts[node + 1]; at++) {
            const int i = p->place[K->graph.indices[at]];
            if (i > j) column[f->slot[i]] = K->values[at];
        }
    }
}

/* scaled = the rows from `offset` on of the first `width` columns, over their pivots */
static void scale_rows(vr_ldl *f, const vr_supernode *block, int offset, int count, int width) {
    for (int k = 0; k < width; k++) {
        const double *from = entry_of(block, offset, k), inverse = f->inverse[block->first + k];
        for (int c = 0; c < count; c++) f->scaled[vr_at(c, k, count)] = inverse * from[c];
    }
}

static void subtract_column(const vr_ldl *f, const vr_supernode *from, vr_source source,
                            const vr_supernode *to) {
    const double inverse = f->inverse[from->first], *column = from->values;
    for (int c = source.offset; inverse != 0 && c < source.offset + source.count; c++) {
        double *target = entry_of(to, 0, from->rows[c] - to->first);
        const double factor = inverse * column[c];
        for (int i = c; i < from->height; i++) target[f->slot[from->rows[i]]] -= factor * column[i];
    }
}

static void subtract_block(vr_ldl *f, const vr_supernode *from, vr_source source,
                           const vr_supernode *to) {
    const int rows = from->height - source.offset, count = source.count, width = from->width;
    const vr_operand C = vr_plain(entry_of(from, source.offset, 0), from->height);
    int *slots = f->slots;
    for (int i = 0; i < rows; i++) slots[i] = f->slot[from->rows[source.offset + i]];
    const bool is_small = width < THIN || (double)rows * count * width < SMALL_PRODUCT;
    scale_rows(f, from, source.offset, count, width);
    if (!is_small && slots[rows - 1] - slots[0] == rows - 1) {
        vr_gemm(rows, count, width, -1, C, vr_flipped(f->scaled, count), 1,
                entry_of(to, slots[0], slots[0]), to->height);
        return;
    }
    if (!is_small)
        vr_gemm(rows, count, width, 1, C, vr_flipped(f->scaled, count), 0, f->product, rows);
    for (int c = 0; c < count; c++) {
        double *target = entry_of(to, 0, slots[c]), *product = f->product + vr_at(0, c, rows);
        if (is_small) {
            for (int k = 0; k < width; k++) f->column[k] = f->scaled[vr_at(c, k, count)];
            vr_zero(rows - c, product + c);
            vr_gemv(rows - c, width, C.values + c, C.ld, 1, f->column, product + c);
        }
        for (int i = c; i < rows; i++) target[slots[i]] -= product[i];
    }
}

/* Returns whether the pivot stood as it was. */
static bool take_pivot(vr_ldl *f, const vr_symmetric *K, const vr_supernode *block, int c) {
    const int j = block->first + c, node = f->pattern.node[j];
    double *column = entry_of(block, 0, c);
    f->terms[j] = copysign(f->terms[j], K->diagonal[node]) + K->diagonal[node];
    f->inverse[j] = 0;
    if (K->is_out[node]) return true;
    column[c] += MARGIN * f->terms[j];
    const bool stands = is_clear(column[c], f->terms[j]);
    if (!stands) column[c] = NEW_PIVOT * f->terms[j];
    const double size = fabs(f->inverse[j] = 1 / column[c]);
    for (int i = c + 1; i < block->height; i++)
        f->terms[block->rows[i]] += size * column[i] * column[i];
    return stands;
}

static int factor_block(vr_ldl *f, const vr_symmetric *K, const vr_supernode *block) {
    int replaced = VR_NONE;
    for (int c = 0; c < block->width; c++) {
        const int start = c - c % PANEL, rows = block->height - c;
        if (c && c == start) {
            const int count = vr_imin(PANEL, block->width - c);
            scale_rows(f, block, c, count, c);
            vr_gemm(rows, count, c, -1, vr_plain(entry_of(block, c, 0), block->height),
                    vr_flipped(f->scaled, count), 1, entry_of(block, c, c), block->height);
        } else if (c) {
            for (int k = start; k < c; k++)
                f->column[k] = f->inverse[block->first + k] * *entry_of(block, c, k);
            vr_gemv(rows, c - start, entry_of(block, c, start), block->height, -1,
                    f->column + start, entry_of(block, c, c));
        }
        if (!take_pivot(f, K, block, c) && replaced == VR_NONE)
            replaced = f->pattern.node[block->first + c];
    }
    return replaced;
}

int vr_ldl_factor(vr_ldl *f, const vr_symmetric *K) {
    const vr_supernodes *p = &f->pattern;
    const vr_source *source = p->sources;
    int first_replaced = VR_NONE;
    vr_zero(p->order, f->terms);
    for (const vr_supernode *block = p->list; block < p->list + p->count; block++) {
        assemble(f, K, block);
        for (const vr_source *end = source + block->sources; source < end; source++) {
            const vr_supernode *from = &p->list[source->supernode];
            if (from->width == 1)
                subtract_column(f, from, *source, block);
            else
                subtract_block(f, from, *source, block);
        }
        const int replaced = factor_block(f, K, block);
        if (first_replaced == VR_NONE) first_replaced = replaced;
    }
    memcpy(f->was_out, K->is_out, (size_t)p->order * sizeof *f->was_out);
    f->changes = 0;
    return first_replaced;
}

/* ---- Changes ---- */

/* Adds alpha·wwᵀ to a supernode's columns from c on. Returns the alpha that goes with what is then
 * left of w, or NaN if a pivot is lost. */
static double change_block(vr_ldl *f, const vr_supernode *block, int c, double alpha,
                           double *restrict w) {
    for (; c < block->width; c++) {
        if (w[c] == 0) continue;
        const int j = block->first + c;
        double *restrict column = entry_of(block, 0, c);
        const double gain = alpha * w[c], share = w[c] * f->inverse[j], old = column[c];
        column[c] += gain * w[c];
        f->terms[j] += copysign(gain * w[c], f->terms[j]);
        for (int i = c + 1; i < block->height; i++) {
            const double entry = column[i];
            column[i] = entry + gain * w[i];
            w[i] -= share * entry;
        }
        if (f->inverse[j] == 0) continue;
        if (!is_clear(column[c], f->terms[j])) return NAN;
        f->inverse[j] = 1 / column[c];
        alpha *= old * f->inverse[j];
    }
    return alpha;
}

/* Takes the node at place j out, or brings it back. f->x is 0, and is left so on success. */
static bool change(vr_ldl *f, int j) {
    const vr_supernodes *p = &f->pattern;
    const vr_supernode *block = &p->list[p->owner[j]];
    int c = j - block->first;
    const double pivot = *entry_of(block, c, c), old = f->inverse[j];
    if (old == 0 && !is_clear(pivot, f->terms[j])) return false;
    f->inverse[j] = old == 0 ? 1 / pivot : 0;
    double alpha = old - f->inverse[j], *w = f->column;
    vr_copy(block->height, entry_of(block, 0, c++), w);
    while (!isnan(alpha = change_block(f, block, c, alpha, w))) {
        if (block->width == block->height) return true;
        for (int i = block->width; i < block->height; i++) f->x[block->rows[i]] = w[i];
        const int next = block->rows[block->width];
        block = &p->list[p->owner[next]];
        c = next - block->first;
        for (int i = c; i < block->height; i++)
            w[i] = f->x[block->rows[i]], f->x[block->rows[i]] = 0;
    }
    return false;
}

void vr_ldl_follow(vr_ldl *f, const vr_symmetric *K) {
    const vr_supernodes *p = &f->pattern;
    int count = 0, *places = f->slot;
    double cost = 0;
    for (int k = 0; k < p->order; k++)
        if (K->is_out[k] != f->was_out[k]) {
            places[count++] = p->place[k];
            cost += f->path_cost[p->owner[p->place[k]]];
        }
    if (!count) return;
    vr_zero(p->order, f->x);
    while (count && cost < f->cost && change(f, places[count - 1])) f->changes++, count--;
    if (count) vr_ldl_factor(f, K);
    memcpy(f->was_out, K->is_out, (size_t)p->order * sizeof *f->was_out);
}

/* ---- Solving ---- */

static void forward(vr_ldl *f, const vr_supernode *block) {
    const int width = block->width, height = block->height, *rows = block->rows;
    const int near = width < THIN ? height : width;
    double *x = f->x;
    for (int c = 0; c < width; c++) {
        const double *column = entry_of(block, 0, c);
        const double value = x[block->first + c] *= f->inverse[block->first + c];
        if (value == 0) continue;
        if (near > 4 * THIN && near == width)
            vr_axpy(width - c - 1, -value, column + c + 1, x + block->first + c + 1);
        else
            for (int i = c + 1; i < near; i++) x[rows[i]] -= value * column[i];
    }
    if (near == height) return;
    vr_zero(height - width, f->column);
    vr_gemv(height - width, width, entry_of(block, width, 0), height, 1, x + block->first,
            f->column);
    for (int i = width; i < height; i++) x[rows[i]] -= f->column[i - width];
}

static void backward(vr_ldl *f, const vr_supernode *block) {
    const int width = block->width, height = block->height, *rows = block->rows;
    const int near = width < THIN ? height : width;
    double *x = f->x, *known = f->scaled;
    if (near < height) {
        for (int i = width; i < height; i++) f->column[i - width] = x[rows[i]];
        vr_gemv_t(height - width, width, entry_of(block, width, 0), height, f->column, known);
    }
    for (int c = width - 1; c >= 0; c--) {
        const double *column = entry_of(block, 0, c), inverse = f->inverse[block->first + c];
        if (inverse == 0) continue;
        double sum = near < height ? known[c] : 0;
        if (near > 4 * THIN && near == width)
            sum += vr_dot(width - c - 1, column + c + 1, x + block->first + c + 1);
        else
            for (int i = near - 1; i > c; i--) sum += column[i] * x[rows[i]];
        x[block->first + c] -= inverse * sum;
    }
}

void vr_ldl_solve(vr_ldl *f, const double *b, double *x) {
    const vr_supernodes *p = &f->pattern;
    for (int j = 0; j < p->order; j++) f->x[j] = b[p->node[j]];
    for (int s = 0; s < p->count; s++) forward(f, &p->list[s]);
    for (int s = p->count - 1; s >= 0; s--) backward(f, &p->list[s]);
    for (int k = 0; k < p->order; k++) x[k] = f->x[p->place[k]];
}
