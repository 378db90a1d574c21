#include "factor/supernodes.h"

#include "base/dense.h"

/* The share of a supernode that may be zeros. */
#define MOST_ZEROS 0.12

static vr_supernode supernode_at(const vr_ordering *o, int order, int first) {
    int width = 1;
    for (double entries = o->height[first]; width < VR_WIDEST_SUPERNODE; width++) {
        const int next = first + width;
        if (next == order || o->parent[next - 1] != next) break;
        entries += o->height[next];
        const double stored = (width + 1.0) * (o->height[next] + width / 2.0);
        if (stored - entries > MOST_ZEROS * stored) break;
    }
    return (vr_supernode){first, width, width - 1 + o->height[first + width - 1], 0, NULL, NULL};
}

/* Row i has entries on the paths from its neighbours up to its own supernode. Heights count the
 * rows so far, and `latest` is each supernode's last source entry. */
static void add_row(vr_supernodes *p, const vr_graph *graph, int i, int *latest, int *count) {
    const int own = p->owner[i];
    for (int at = graph->starts[p->node[i]]; at < graph->starts[p->node[i] + 1]; at++)
        for (int s = p->owner[p->place[graph->indices[at]]]; s < own && p->seen[s] != i;
             s = p->parent[s]) {
            vr_supernode *below = &p->list[s];
            if (p->seen[s] < p->list[own].first) {
                p->sources[latest[s] = (*count)++] = (vr_source){s, below->height, 0};
                p->list[own].sources++;
            }
            p->sources[latest[s]].count++;
            below->rows[below->height++] = p->seen[s] = i;
        }
}

static void find_rows(vr_supernodes *p, const vr_graph *graph, const int *parent, int *latest) {
    for (int s = 0; s < p->count; s++) {
        vr_supernode *block = &p->list[s];
        for (int k = 0; k < block->width; k++) p->owner[block->rows[k] = block->first + k] = s;
        block->height = block->width;
        p->seen[s] = VR_NONE;
    }
    for (int s = 0; s < p->count; s++) {
        const int above = parent[p->list[s].first + p->list[s].width - 1];
        p->parent[s] = above == VR_NONE ? p->count : p->owner[above];
    }
    for (int i = 0, count = 0; i < p->order; i++) add_row(p, graph, i, latest, &count);
}

void vr_supernodes_lay_out(vr_supernodes *p, vr_arena *arena, const vr_graph *graph,
                           const vr_ordering *ordering) {
    const int n = p->order = graph->order;
    uint64_t rows = 0, values = 0;
    p->list = vr_take(arena, (size_t)n, sizeof *p->list);
    p->count = p->tallest = 0;
    for (int first = 0; first < n; p->count++) {
        const vr_supernode block = supernode_at(ordering, n, first);
        if (p->list) p->list[p->count] = block;
        first += block.width;
        rows += (uint64_t)block.height, values += (uint64_t)block.height * (uint64_t)block.width;
        p->tallest = vr_imax(block.height, p->tallest);
    }
    p->node = vr_take_copy(arena, ordering->node, (size_t)n, sizeof *p->node);
    p->place = vr_take_copy(arena, ordering->place, (size_t)n, sizeof *p->place);
    p->owner = vr_take_ints(arena, n);
    p->parent = vr_take_ints(arena, p->count);
    p->seen = vr_take_ints(arena, p->count);
    p->sources = vr_take(arena, rows - (uint64_t)n, sizeof *p->sources);
    int *latest = vr_take_ints(arena, p->count), *next_row = vr_take(arena, rows, sizeof *next_row);
    double *next_value = vr_take(arena, values, sizeof *next_value);
    if (!p->list) return;
    for (vr_supernode *block = p->list; block < p->list + p->count; block++) {
        block->rows = next_row, block->values = next_value;
        next_row += block->height, next_value += vr_at(0, block->width, block->height);
    }
    find_rows(p, graph, ordering->parent, latest);
}
