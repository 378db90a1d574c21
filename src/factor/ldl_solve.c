#include "base/checkpoint.h"
#include "factor/ldl.h"
#include "factor/ldl_parts.h"

/* In a chain each entry waits for the last, so the inverse is applied to the column, not to x. */
static void forward_thin(vr_ldl *f) {
    const vr_supernodes *p = &f->pattern;
    const int *rows = p->rows;
    const double *column = p->values;
    double *x = f->x;
    for (int j = 0, height; j < p->thin; j++, rows += height, column += height) {
        const double inverse = f->inverse[j], given = x[j], value = x[j] = given * inverse;
        height = p->thin_height[j];
        if (value == 0 || height == 1) continue;
        x[rows[1]] -= given * (inverse * column[1]);
        for (int i = 2; i < height; i++) x[rows[i]] -= value * column[i];
    }
}

static void backward_thin(vr_ldl *f) {
    const vr_supernodes *p = &f->pattern;
    const int *rows = p->rows + p->thin_entries;
    const double *column = p->values + p->thin_entries;
    double *x = f->x;
    for (int j = p->thin - 1; j >= 0; j--) {
        const int height = p->thin_height[j];
        rows -= height;
        column -= height;
        const double inverse = f->inverse[j];
        if (inverse == 0 || height == 1) continue;
        const double rest =
            height > 2 ? x[j] - inverse * vr_gather_dot(height - 2, column + 2, rows + 2, x) : x[j];
        x[j] = rest - (inverse * column[1]) * x[rows[1]];
    }
}

static void forward(vr_ldl *f, const vr_supernode *block) {
    const int width = block->width, height = block->height, *rows = block->rows;
    const int near = width < VR_NARROW ? height : width;
    double *x = f->x;
    for (int c = 0; c < width; c++) {
        const double *column = vr_entry_of(block, 0, c);
        const double value = x[block->first + c] *= f->inverse[block->first + c];
        if (value == 0) continue;
        if (near > 4 * VR_NARROW && near == width)
            vr_axpy(width - c - 1, -value, column + c + 1, x + block->first + c + 1);
        else
            for (int i = c + 1; i < near; i++) x[rows[i]] -= value * column[i];
    }
    if (near == height) return;
    vr_zero(height - width, f->column);
    vr_gemv(height - width, width, vr_entry_of(block, width, 0), height, 1, x + block->first,
            f->column);
    for (int i = width; i < height; i++) x[rows[i]] -= f->column[i - width];
}

static void backward(vr_ldl *f, const vr_supernode *block) {
    const int width = block->width, height = block->height, *rows = block->rows;
    const int near = width < VR_NARROW ? height : width;
    double *x = f->x, *known = f->scaled;
    if (near < height) {
        for (int i = width; i < height; i++) f->column[i - width] = x[rows[i]];
        vr_gemv_t(height - width, width, vr_entry_of(block, width, 0), height, f->column, known);
    }
    for (int c = width - 1; c >= 0; c--) {
        const double *column = vr_entry_of(block, 0, c), inverse = f->inverse[block->first + c];
        if (inverse == 0) continue;
        double sum = near < height ? known[c] : 0;
        if (near > 4 * VR_NARROW && near == width)
            sum += vr_dot(width - c - 1, column + c + 1, x + block->first + c + 1);
        else
            for (int i = near - 1; i > c; i--) sum += column[i] * x[rows[i]];
        x[block->first + c] -= inverse * sum;
    }
}

void vr_ldl_solve(vr_ldl *f, const double *b, double *x) {
    const vr_supernodes *p = &f->pattern;
    vr_checkpoint(2.0 * (double)p->entries);
    for (int j = 0; j < p->order; j++) f->x[j] = b[p->node[j]];
    forward_thin(f);
    for (int s = p->thin; s < p->count; s++) forward(f, &p->list[s]);
    for (int s = p->count - 1; s >= p->thin; s--) backward(f, &p->list[s]);
    backward_thin(f);
    for (int k = 0; k < p->order; k++) x[k] = f->x[p->place[k]];
}
