#include "factor/supernodes.h"

#include "base/dense.h"

/* The share of a supernode that may be zeros. */
#define MOST_ZEROS 0.15

static vr_supernode supernode_at(const vr_ordering *o, int order, int first) {
    int width = 1;
    for (double entries = o->height[first]; first >= o->thin && width < VR_WIDEST_SUPERNODE;
         width++) {
        const int next = first + width;
        if (next == order || o->parent[next - 1] != next) break;
        entries += o->height[next];
        const double stored = (width + 1.0) * (o->height[next] + width / 2.0);
        if (stored - entries > MOST_ZEROS * stored) break;
    }
    return (vr_supernode){first, width, width - 1 + o->height[first + width - 1], 0, NULL, NULL};
}

/* The rows are added one by one, and heights count those so far. */
typedef struct progress {
    int *seen;       /* by supernode: its last row */
    int *latest;     /* by supernode: its last source entry */
    int *reached;    /* the thin columns that the row at hand is in */
    vr_slot **slots; /* of each thin column */
    int sources;
} progress;

/* Once row i is in all its columns: lists where its products in thin column s go. */
static void add_slots(const vr_supernodes *p, int s, int i, vr_slot *slots) {
    const vr_supernode *thin = &p->list[s];
    for (int c = 1; c < thin->height; slots += p->thin_height[s] - c++) {
        const vr_supernode *target = &p->list[p->owner[thin->rows[c]]];
        const bool is_own = i < target->first + target->width;
        slots[thin->height - 1 - c] = (vr_slot)(is_own ? i - target->first : target->height - 1);
    }
}

/* Row i has entries on the paths from its neighbours up to its own supernode. */
static void add_row(vr_supernodes *p, const vr_graph *graph, int i, progress *now) {
    const int own = p->owner[i];
    int reached = 0;
    for (int at = graph->starts[p->node[i]]; at < graph->starts[p->node[i] + 1]; at++)
        for (int s = p->owner[p->place[graph->indices[at]]]; s < own && now->seen[s] != i;
             s = p->parent[s]) {
            vr_supernode *below = &p->list[s];
            if (s < p->thin) {
                now->reached[reached++] = s;
            } else if (now->seen[s] < p->list[own].first) {
                p->sources[now->latest[s] = now->sources++] = (vr_source){s, below->height, 1};
                p->list[own].sources++;
            } else {
                p->sources[now->latest[s]].count++;
            }
            below->rows[below->height++] = now->seen[s] = i;
        }
    for (int k = 0; k < reached; k++) add_slots(p, now->reached[k], i, now->slots[now->reached[k]]);
}

static void find_rows(vr_supernodes *p, const vr_graph *graph, const int *parent, progress *now) {
    int *rows = p->rows;
    double *values = p->values;
    vr_slot *slots = p->thin_slots;
    for (int s = 0; s < p->count; s++) {
        vr_supernode *block = &p->list[s];
        const int height = block->height;
        block->rows = rows;
        block->values = values;
        block->height = block->width;
        for (int j = block->first; j < block->first + block->width; j++, values += height) {
            p->owner[rows[j - block->first] = j] = s;
            p->column[j] = values;
        }
        rows += height;
        now->seen[s] = VR_NONE;
        if (s >= p->thin) continue;
        p->thin_height[s] = (unsigned char)height;
        now->slots[s] = slots;
        slots += height * (height - 1) / 2;
    }
    for (int s = 0; s < p->count; s++) {
        const int above = parent[p->list[s].first + p->list[s].width - 1];
        p->parent[s] = above == VR_NONE ? p->count : p->owner[above];
    }
    for (int i = 0; i < p->order; i++) add_row(p, graph, i, now);
}

void vr_supernodes_lay_out(vr_supernodes *p, vr_arena *arena, const vr_graph *graph,
                           const vr_ordering *ordering) {
    const int n = graph->order;
    uint64_t rows = 0, slots = 0;
    *p = (vr_supernodes){.order = n, .thin = ordering->thin};
    p->list = vr_take(arena, (size_t)n, sizeof *p->list);
    for (int first = 0; first < n; p->count++) {
        const vr_supernode block = supernode_at(ordering, n, first);
        const uint64_t height = (uint64_t)block.height;
        if (p->list) p->list[p->count] = block;
        if (first < p->thin) {
            p->thin_entries += height;
            slots += height * (height - 1) / 2;
        }
        first += block.width;
        rows += height;
        p->entries += height * (uint64_t)block.width;
        p->tallest = vr_imax(block.height, p->tallest);
    }
    p->node = vr_take_copy(arena, ordering->node, (size_t)n, sizeof *p->node);
    p->place = vr_take_copy(arena, ordering->place, (size_t)n, sizeof *p->place);
    p->owner = vr_take_ints(arena, n);
    p->parent = vr_take_ints(arena, p->count);
    p->column = vr_take(arena, (size_t)n, sizeof *p->column);
    p->thin_height = vr_take(arena, (size_t)p->thin, sizeof *p->thin_height);
    p->thin_slots = vr_take(arena, slots, sizeof *p->thin_slots);
    p->sources =
        vr_take(arena, rows - p->thin_entries - (uint64_t)(n - p->thin), sizeof *p->sources);
    p->rows = vr_take(arena, rows, sizeof *p->rows);
    p->values = vr_take(arena, p->entries, sizeof *p->values);
    progress now = {.seen = vr_take_ints(arena, p->count)};
    now.latest = vr_take_ints(arena, p->count);
    now.reached = now.latest; /* in the part that thin columns leave unused */
    now.slots = vr_take(arena, (size_t)p->thin, sizeof *now.slots);
    if (p->list) find_rows(p, graph, ordering->parent, &now);
}
