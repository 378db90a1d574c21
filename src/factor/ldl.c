#include "factor/ldl_parts.h"

/* As shares of the terms that made a pivot: what is added to cover their rounding, and what
 * replaces a pivot that is lost all the same. */
#define MARGIN 1e-14
#define NEW_PIVOT 1e-6

#define BLAS_GAIN 8.0 /* how much faster a multiplication is in a block than in a change */

enum {
    PANEL = 16,          /* columns that are factored without level-3 BLAS */
    SMALL_PRODUCT = 1024 /* multiplications that are not worth a call to it */
};

static void find_costs(vr_ldl *f) {
    const vr_supernodes *p = &f->pattern;
    f->path_cost[p->count] = f->cost = 0;
    for (int s = p->count - 1; s >= 0; s--) {
        const double width = p->list[s].width, height = p->list[s].height - (width - 1) / 2;
        f->path_cost[s] = f->path_cost[p->parent[s]] + (width + 2) * height;
        f->cost += width * height * (6 + height / 2 / (width < VR_NARROW ? 1 : BLAS_GAIN));
    }
}

vr_ldl *vr_ldl_lay_out(vr_arena *arena, const vr_graph *graph, const vr_ordering *ordering) {
    const int n = graph->order;
    vr_ldl measured, *placed = vr_take(arena, 1, sizeof *placed), *f = placed ? placed : &measured;
    vr_supernodes_lay_out(&f->pattern, arena, graph, ordering);
    const int tallest = f->pattern.tallest, widest = vr_imin(tallest, VR_WIDEST_SUPERNODE);
    f->given = vr_take(arena, f->pattern.thin_entries, sizeof *f->given);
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

/* Adds K's entries below the diagonal to a supernode's values, or to a copy of them. Leaves its
 * rows in f->slot. */
static void assemble(vr_ldl *f, const vr_symmetric *K, const vr_supernode *block, double *values) {
    const vr_supernodes *p = &f->pattern;
    for (int i = 0; i < block->height; i++) f->slot[block->rows[i]] = i;
    for (int j = block->first; j < block->first + block->width; j++, values += block->height)
        for (int at = K->graph.starts[p->node[j]]; at < K->graph.starts[p->node[j] + 1]; at++) {
            const int i = p->place[K->graph.indices[at]];
            if (i > j) values[f->slot[i]] += K->values[at];
        }
}

void vr_ldl_load(vr_ldl *f, const vr_symmetric *K) {
    const vr_supernodes *p = &f->pattern;
    vr_zero((ptrdiff_t)p->thin_entries, f->given);
    for (const vr_supernode *block = p->list; block < p->list + p->thin; block++)
        assemble(f, K, block, f->given + (block->values - p->values));
}

/* Completes the pivot at place j, and returns its inverse. */
static inline double take_pivot(vr_ldl *f, const vr_symmetric *K, int j, double *pivot) {
    const int node = f->pattern.node[j];
    const double diagonal = K->diagonal[node];
    const double terms = f->terms[j] = copysign(f->terms[j], diagonal) + diagonal;
    *pivot += diagonal;
    if (K->is_out[node]) return f->inverse[j] = 0;
    *pivot += MARGIN * terms;
    if (!vr_is_clear(*pivot, terms)) {
        *pivot = NEW_PIVOT * terms;
        if (f->replaced == VR_NONE) f->replaced = node;
    }
    return f->inverse[j] = 1 / *pivot;
}

/* ---- Thin columns hand their products on at once ---- */

static void factor_thin(vr_ldl *f, const vr_symmetric *K) {
    const vr_supernodes *p = &f->pattern;
    const int *rows = p->rows;
    const vr_slot *slot = p->thin_slots;
    double *column = p->values;
    for (int j = 0, height; j < p->thin; j++, rows += height, column += height) {
        const double inverse = take_pivot(f, K, j, column);
        height = p->thin_height[j];
        if (inverse == 0) slot += height * (height - 1) / 2;
        for (int c = 1; inverse != 0 && c < height; c++) {
            double *restrict target = p->column[rows[c]];
            const double factor = inverse * column[c];
            f->terms[rows[c]] += fabs(factor * column[c]);
            for (int i = c; i < height; i++) target[*slot++] -= factor * column[i];
        }
    }
}

/* ---- Supernodes collect theirs ---- */

/* scaled = the rows from `offset` on of the first `width` columns, over their pivots */
static void scale_rows(vr_ldl *f, const vr_supernode *block, int offset, int count, int width) {
    for (int k = 0; k < width; k++) {
        const double *from = vr_entry_of(block, offset, k), inverse = f->inverse[block->first + k];
        for (int c = 0; c < count; c++) f->scaled[vr_at(c, k, count)] = inverse * from[c];
    }
}

static void subtract_column(const vr_ldl *f, const vr_supernode *from, vr_source source,
                            const vr_supernode *to) {
    const double inverse = f->inverse[from->first], *column = from->values;
    for (int c = source.offset; inverse != 0 && c < source.offset + source.count; c++) {
        double *target = vr_entry_of(to, 0, from->rows[c] - to->first);
        const double factor = inverse * column[c];
        for (int i = c; i < from->height; i++) target[f->slot[from->rows[i]]] -= factor * column[i];
    }
}

static void subtract_block(vr_ldl *f, const vr_supernode *from, vr_source source,
                           const vr_supernode *to) {
    const int rows = from->height - source.offset, count = source.count, width = from->width;
    const vr_operand C = vr_plain(vr_entry_of(from, source.offset, 0), from->height);
    int *slots = f->slots;
    for (int i = 0; i < rows; i++) slots[i] = f->slot[from->rows[source.offset + i]];
    const bool is_small = width < VR_NARROW || (double)rows * count * width < SMALL_PRODUCT;
    scale_rows(f, from, source.offset, count, width);
    if (!is_small && slots[rows - 1] - slots[0] == rows - 1) {
        vr_gemm(rows, count, width, -1, C, vr_flipped(f->scaled, count), 1,
                vr_entry_of(to, slots[0], slots[0]), to->height);
        return;
    }
    if (!is_small)
        vr_gemm(rows, count, width, 1, C, vr_flipped(f->scaled, count), 0, f->product, rows);
    for (int c = 0; c < count; c++) {
        double *target = vr_entry_of(to, 0, slots[c]), *product = f->product + vr_at(0, c, rows);
        if (is_small) {
            for (int k = 0; k < width; k++) f->column[k] = f->scaled[vr_at(c, k, count)];
            vr_zero(rows - c, product + c);
            vr_gemv(rows - c, width, C.values + c, C.ld, 1, f->column, product + c);
        }
        for (int i = c; i < rows; i++) target[slots[i]] -= product[i];
    }
}

static void factor_block(vr_ldl *f, const vr_symmetric *K, const vr_supernode *block) {
    double *terms = f->product;
    for (int i = 0; i < block->height; i++) terms[i] = 0;
    for (int c = 0; c < block->width; c++) {
        const int start = c - c % PANEL, rows = block->height - c;
        if (c && c == start) {
            const int count = vr_imin(PANEL, block->width - c);
            scale_rows(f, block, c, count, c);
            vr_gemm(rows, count, c, -1, vr_plain(vr_entry_of(block, c, 0), block->height),
                    vr_flipped(f->scaled, count), 1, vr_entry_of(block, c, c), block->height);
        } else if (c) {
            for (int k = start; k < c; k++)
                f->column[k] = f->inverse[block->first + k] * *vr_entry_of(block, c, k);
            vr_gemv(rows, c - start, vr_entry_of(block, c, start), block->height, -1,
                    f->column + start, vr_entry_of(block, c, c));
        }
        double *column = vr_entry_of(block, 0, c);
        f->terms[block->first + c] += terms[c];
        const double size = fabs(take_pivot(f, K, block->first + c, column + c));
        for (int i = c + 1; i < block->height; i++) terms[i] += size * column[i] * column[i];
    }
    for (int i = block->width; i < block->height; i++) f->terms[block->rows[i]] += terms[i];
}

int vr_ldl_factor(vr_ldl *f, const vr_symmetric *K) {
    const vr_supernodes *p = &f->pattern;
    const vr_source *source = p->sources;
    f->replaced = VR_NONE;
    vr_zero(p->order, f->terms);
    memcpy(p->values, f->given, p->thin_entries * sizeof *f->given);
    vr_zero((ptrdiff_t)(p->entries - p->thin_entries), p->values + p->thin_entries);
    factor_thin(f, K);
    for (const vr_supernode *block = p->list + p->thin; block < p->list + p->count; block++) {
        assemble(f, K, block, block->values);
        for (const vr_source *end = source + block->sources; source < end; source++) {
            const vr_supernode *from = &p->list[source->supernode];
            if (from->width == 1)
                subtract_column(f, from, *source, block);
            else
                subtract_block(f, from, *source, block);
        }
        factor_block(f, K, block);
    }
    memcpy(f->was_out, K->is_out, (size_t)p->order * sizeof *f->was_out);
    f->changes = 0;
    return f->replaced;
}
