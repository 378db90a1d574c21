/* Nodes that leave the sparse factor, or come back. */
#include "factor/ldl.h"
#include "factor/ldl_parts.h"

int vr_ldl_changes(const vr_ldl *f) {
    return f->changes;
}

/* Adds alpha·wwᵀ to a supernode's columns from c on. Returns the alpha that goes with what is then
 * left of w, or NaN if a pivot is lost. */
static double change_block(vr_ldl *f, const vr_supernode *block, int c, double alpha,
                           double *restrict w) {
    for (; c < block->width; c++) {
        if (w[c] == 0) continue;
        const int j = block->first + c;
        double *restrict column = vr_entry_of(block, 0, c);
        const double gain = alpha * w[c], share = w[c] * f->inverse[j], old = column[c];
        column[c] += gain * w[c];
        f->terms[j] += copysign(gain * w[c], f->terms[j]);
        for (int i = c + 1; i < block->height; i++) {
            const double entry = column[i];
            column[i] = entry + gain * w[i];
            w[i] -= share * entry;
        }
        if (f->inverse[j] == 0) continue;
        if (!vr_is_clear(column[c], f->terms[j])) return NAN;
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
    const double pivot = *vr_entry_of(block, c, c), old = f->inverse[j];
    if (old == 0 && !vr_is_clear(pivot, f->terms[j])) return false;
    f->inverse[j] = old == 0 ? 1 / pivot : 0;
    double alpha = old - f->inverse[j], *w = f->column;
    vr_copy(block->height, vr_entry_of(block, 0, c++), w);
    while (!isnan(alpha = change_block(f, block, c, alpha, w))) {
        if (block->width == block->height) return true;
        for (int i = block->width; i < block->height; i++) f->x[block->rows[i]] = w[i];
        const int next = block->rows[block->width];
        block = &p->list[p->owner[next]];
        c = next - block->first;
        for (int i = c; i < block->height; i++) {
            w[i] = f->x[block->rows[i]];
            f->x[block->rows[i]] = 0;
        }
    }
    return false;
}

void vr_ldl_follow(vr_ldl *f, const vr_symmetric *K) {
    const vr_supernodes *p = &f->pattern;
    int count = 0, *places = f->slot;
    double cost = 0;
    if (!memcmp(K->is_out, f->was_out, (size_t)p->order * sizeof *f->was_out)) return;
    for (int k = 0; k < p->order; k++)
        if (K->is_out[k] != f->was_out[k]) {
            places[count++] = p->place[k];
            cost += f->path_cost[p->owner[p->place[k]]];
        }
    vr_zero(p->order, f->x);
    while (count && cost < f->cost && change(f, places[count - 1])) {
        f->changes++;
        count--;
    }
    if (count) vr_ldl_factor(f, K);
    memcpy(f->was_out, K->is_out, (size_t)p->order * sizeof *f->was_out);
}
