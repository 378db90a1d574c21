#include "factor/ldl.h"

#include "base/checkpoint.h"
#include "factor/ldl_parts.h"

/* As shares of the terms that made a pivot: what is added to cover their rounding, and what
 * replaces a pivot that is lost all the same. */
#define PIVOT_MARGIN 1e-14
#define NEW_PIVOT 1e-6

#define BLAS_GAIN 8.0 /* how much faster a multiplication is in a block than in a change */

enum {
    PANEL = 8,             /* columns that are factored without level-3 BLAS */
    SMALL_PRODUCT = 500000 /* multiplications that are not worth a call to it */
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
    f->entries = vr_take(arena, (size_t)graph->starts[n] / 2, sizeof *f->entries);
    f->inverse = vr_take_doubles(arena, n);
    f->terms = vr_take_doubles(arena, n);
    f->given_terms = vr_take_doubles(arena, n);
    f->is_constant = vr_take(arena, (size_t)f->pattern.thin, sizeof *f->is_constant);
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

static void find_slots(vr_ldl *f, const vr_supernode *block) {
    for (int i = 0; i < block->height; i++) f->slot[block->rows[i]] = i;
}

/* Completes the pivot at place j, and returns its inverse. */
static inline double take_pivot(vr_ldl *f, const vr_symmetric *K, int j, double *pivot) {
    const int node = f->pattern.node[j];
    const double diagonal = K->diagonal[node];
    const double terms = f->terms[j] = copysign(f->terms[j], diagonal) + diagonal;
    *pivot += diagonal;
    if (K->is_out[node]) return f->inverse[j] = 0;
    *pivot += PIVOT_MARGIN * terms;
    if (!vr_is_clear(*pivot, terms)) {
        *pivot = NEW_PIVOT * terms;
        if (f->replaced == VR_NONE) f->replaced = node;
    }
    return f->inverse[j] = 1 / *pivot;
}

/* ---- Thin columns hand their products on at once ---- */

static inline void hand_on(const vr_column_scattering *p) {
    if (p->count > VR_NARROW) {
        vr_kernels()->scatter_column(p);
        return;
    }
    const vr_slot *slot = p->slots;
    for (int c = 0; c < p->count; c++) {
        double *target = p->targets[p->rows[c]];
        const double factor = p->d * p->column[c];
        p->terms[p->rows[c]] += fabs(factor * p->column[c]);
        for (int i = c; i < p->count; i++) target[*slot++] -= factor * p->column[i];
    }
}

/* Hands on the products of the columns that are constant, or of the others. */
static inline void factor_thin(vr_ldl *f, const vr_symmetric *K, bool constant) {
    const vr_supernodes *p = &f->pattern;
    const int *rows = p->rows;
    const vr_slot *slots = p->thin_slots;
    double *column = p->values;
    for (int j = 0, height; j < p->thin; j++, rows += height, column += height) {
        height = p->thin_height[j];
        const double inverse = f->is_constant[j] == constant ? take_pivot(f, K, j, column) : 0;
        if (inverse != 0)
            hand_on(&(vr_column_scattering){height - 1, column + 1, inverse, rows + 1, slots,
                                            p->column, f->terms});
        slots += height * (height - 1) / 2;
    }
}

/* Columns that never change, and that reach only thin ones, are eliminated once and for all. */
static void eliminate_constants(vr_ldl *f, const vr_symmetric *K) {
    const vr_supernodes *p = &f->pattern;
    memset(f->is_constant, true, (size_t)p->thin);
    for (int j = 0; j < p->thin; j++) {
        const vr_supernode *thin = &p->list[j];
        f->is_constant[j] &=
            p->node[j] >= p->order - K->constants && thin->rows[thin->height - 1] < p->thin;
        if (p->parent[j] < p->thin) f->is_constant[p->parent[j]] &= f->is_constant[j];
    }
    vr_zero(p->order, f->terms);
    if (K->constants) factor_thin(f, K, true);
    memcpy(f->given, p->values, p->thin_entries * sizeof *f->given);
    vr_copy(p->order, f->terms, f->given_terms);
}

void vr_ldl_load(vr_ldl *f, const vr_symmetric *K) {
    const vr_supernodes *p = &f->pattern;
    vr_zero((ptrdiff_t)p->thin_entries, p->values);
    f->entry_count = 0;
    for (int j = 0; j < p->order; j++) {
        const vr_supernode *block = &p->list[p->owner[j]];
        if (j == block->first) find_slots(f, block);
        for (int at = K->graph.starts[p->node[j]]; at < K->graph.starts[p->node[j] + 1]; at++) {
            const int i = p->place[K->graph.indices[at]];
            if (i < j) continue;
            double *to = p->column[j] + f->slot[i];
            if (j < p->thin)
                *to = K->values[at];
            else
                f->entries[f->entry_count++] = (vr_entry){to, K->values[at]};
        }
    }
    eliminate_constants(f, K);
}

/* ---- Supernodes collect theirs ---- */

static void scatter_by_blas(vr_ldl *f, const vr_scattering *p) {
    const int *slots = p->slots;
    const vr_operand C = vr_plain(p->C, p->ld), scaled = vr_flipped(f->scaled, p->columns);
    for (int k = 0; k < p->width; k++)
        for (int c = 0; c < p->columns; c++)
            f->scaled[vr_at(c, k, p->columns)] = p->d[k] * p->C[vr_at(c, k, p->ld)];
    if (slots[p->rows - 1] - slots[0] == p->rows - 1) {
        vr_gemm(p->rows, p->columns, p->width, -1, C, scaled, 1,
                p->target + vr_at(slots[0], slots[0], p->target_ld), p->target_ld);
        return;
    }
    vr_gemm(p->rows, p->columns, p->width, 1, C, scaled, 0, f->product, p->rows);
    for (int c = 0; c < p->columns; c++) {
        double *target = p->target + vr_at(0, slots[c], p->target_ld);
        for (int i = c; i < p->rows; i++) target[slots[i]] -= f->product[vr_at(i, c, p->rows)];
    }
}

/* Takes from a supernode the product of `width` columns of an earlier one, or of its own, from
 * column `first` on. */
static void subtract(vr_ldl *f, const vr_supernode *from, int first, int width, vr_source source,
                     const vr_supernode *to) {
    const vr_scattering product = {.rows = from->height - source.offset,
                                   .width = width,
                                   .columns = source.count,
                                   .C = vr_entry_of(from, source.offset, first),
                                   .d = f->inverse + from->first + first,
                                   .slots = f->slots,
                                   .target = to->values,
                                   .ld = from->height,
                                   .target_ld = to->height};
    for (int i = 0; i < product.rows; i++) f->slots[i] = f->slot[from->rows[source.offset + i]];
    if ((double)product.rows * source.count * width < SMALL_PRODUCT ||
        vr_imin(width, source.count) < 2 * PANEL)
        vr_kernels()->scatter(&product);
    else
        scatter_by_blas(f, &product);
}

static void factor_block(vr_ldl *f, const vr_symmetric *K, const vr_supernode *block) {
    double *terms = f->column, scaled[PANEL];
    vr_zero(block->height, terms);
    for (int c = 0; c < block->width; c++) {
        const int start = c - c % PANEL;
        if (c && c == start) {
            const vr_source panel = {.offset = c, .count = vr_imin(PANEL, block->width - c)};
            subtract(f, block, 0, c, panel, block);
        } else if (c) {
            for (int k = start; k < c; k++)
                scaled[k - start] = f->inverse[block->first + k] * *vr_entry_of(block, c, k);
            vr_gemv(block->height - c, c - start, vr_entry_of(block, c, start), block->height, -1,
                    scaled, vr_entry_of(block, c, c));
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
    vr_copy(p->order, f->given_terms, f->terms);
    memcpy(p->values, f->given, p->thin_entries * sizeof *f->given);
    vr_zero((ptrdiff_t)(p->entries - p->thin_entries), p->values + p->thin_entries);
    for (int k = 0; k < f->entry_count; k++) *f->entries[k].to = f->entries[k].value;
    factor_thin(f, K, false);
    for (const vr_supernode *block = p->list + p->thin; block < p->list + p->count; block++) {
        if (block->sources || block->width > PANEL) find_slots(f, block);
        for (const vr_source *end = source + block->sources; source < end; source++) {
            const vr_supernode *from = &p->list[source->supernode];
            subtract(f, from, 0, from->width, *source, block);
        }
        factor_block(f, K, block);
        vr_checkpoint((double)block->height * block->height * block->width);
    }
    memcpy(f->was_out, K->is_out, (size_t)p->order * sizeof *f->was_out);
    f->changes = 0;
    return f->replaced;
}
