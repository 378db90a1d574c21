#include "factor/ordering.h"

#include "base/dense.h"

#include <limits.h>
#include <stdlib.h>

#ifdef VR_HAVE_AMD
#include <suitesparse/amd.h>
#endif

/* A factor with so few multiplications for each entry of the matrix needs no second opinion. */
#define CHEAP 100.0
#define WORTH_EARLY 2.0 /* times the multiplications */

enum { WORK = 5 }; /* vectors */

bool vr_has_orderings(void) {
#ifdef VR_HAVE_AMD
    return true;
#else
    return false;
#endif
}

static bool minimum_degree(const vr_graph *graph, int *node) {
#ifdef VR_HAVE_AMD
    if (graph->order)
        return amd_order(graph->order, graph->starts, graph->indices, node, 0, 0) >= 0;
#endif
    for (int k = 0; k < graph->order; k++) node[k] = graph->order - 1 - k;
    return true;
}

/* ---- Early nodes ---- */

/* Lists the neighbours that a node has once the early ones are gone, and returns their end. */
static int *join(const vr_graph *graph, const int *label, int from, int *seen, int *list) {
    seen[label[from]] = from;
    for (const int *k = graph->indices + graph->starts[from];
         k < graph->indices + graph->starts[from + 1]; k++) {
        const bool is_gone = label[*k] == VR_NONE;
        const int *next = is_gone ? graph->indices + graph->starts[*k] : k;
        for (const int *end = is_gone ? graph->indices + graph->starts[*k + 1] : k + 1; next < end;
             next++) {
            const int to = *list = label[*next];
            list += seen[to] != from;
            seen[to] = from;
        }
    }
    return list;
}

/* The most entries that early nodes can add. */
static double count_joined(const vr_graph *graph, const bool *is_early) {
    double joined = 0;
    for (int k = 0; is_early && k < graph->order; k++) {
        const double degree = graph->starts[k + 1] - graph->starts[k];
        joined += is_early[k] * degree * degree;
    }
    return joined;
}

static bool order_after_early(const vr_graph *graph, const bool *is_early, int *node, int *work) {
    const ptrdiff_t n = graph->order;
    int *label = work, *late = work + n, *seen = work + 2 * n, early = 0;
    vr_graph rest = {.starts = work + 3 * n};
    for (int k = 0; k < n; k++) {
        label[k] = is_early[k] ? VR_NONE : rest.order;
        *(is_early[k] ? &node[early++] : &late[rest.order++]) = k;
        seen[k] = VR_NONE;
    }
    const double most =
        vr_min(count_joined(graph, is_early) + graph->starts[n], (double)rest.order * rest.order);
    rest.indices = malloc(((size_t)most + 1) * sizeof *rest.indices);
    if (!rest.indices) return false;
    rest.starts[0] = 0;
    for (int k = 0; k < rest.order; k++)
        rest.starts[k + 1] =
            (int)(join(graph, label, late[k], seen, rest.indices + rest.starts[k]) - rest.indices);
    const bool is_done = minimum_degree(&rest, node + early);
    for (int k = early; is_done && k < n; k++) node[k] = late[node[k]];
    free(rest.indices);
    return is_done;
}

static bool suits_early(const vr_graph *graph, const bool *is_early) {
    const double joined = count_joined(graph, is_early);
    return joined > 0 && joined + graph->starts[graph->order] < INT_MAX / 2;
}

/* ---- The elimination tree ---- */

/* Liu's method, with `root` as the short cuts. */
static void find_tree(vr_ordering *o, const vr_graph *graph, int *root) {
    for (int j = 0; j < graph->order; j++) o->place[o->node[j]] = j;
    for (int j = 0; j < graph->order; j++) {
        o->parent[j] = root[j] = VR_NONE;
        for (int at = graph->starts[o->node[j]]; at < graph->starts[o->node[j] + 1]; at++)
            for (int i = o->place[graph->indices[at]], next; i != VR_NONE && i < j; i = next) {
                next = root[i];
                root[i] = j;
                if (next == VR_NONE) o->parent[i] = j;
            }
    }
}

/* Renumbers the places so that each subtree is a run of them, which starts at `first`. */
static void put_in_postorder(vr_ordering *o, int n, int *first, int *work) {
    int *size = work, *moved = work + n, *end = moved + n, *parent = end + n, last_root = n;
    for (int j = 0; j < n; j++) {
        size[j] = 1;
        parent[j] = o->parent[j];
    }
    for (int j = 0; j < n; j++)
        if (parent[j] != VR_NONE) size[parent[j]] += size[j];
    for (int j = n - 1; j >= 0; j--) {
        int *free_end = parent[j] == VR_NONE ? &last_root : &end[parent[j]];
        const int to = end[j] = moved[j] = *free_end - 1;
        first[to] = *free_end -= size[j];
        o->parent[to] = parent[j] == VR_NONE ? VR_NONE : moved[parent[j]];
        o->place[o->node[j]] = to;
    }
    for (int k = 0; k < n; k++) o->node[o->place[k]] = k;
}

static int find_set(int *set, int j) {
    while (set[j] != j) j = set[j] = set[set[j]];
    return j;
}

/* Gilbert, Ng and Peyton's method. Row i of the factor is a subtree; it adds 1 at each of its
 * leaves, and takes 1 off where two of their paths meet and above its root. */
static void find_heights(vr_ordering *o, const vr_graph *graph, const int *first, int *work) {
    const int n = graph->order;
    int *last_first = work, *last_leaf = work + n, *set = last_leaf + n;
    for (int j = 0; j < n; j++) {
        last_first[j] = last_leaf[j] = VR_NONE;
        set[j] = j;
        o->height[j] = first[j] == j;
    }
    for (int j = 0; j < n; j++) {
        for (int at = graph->starts[o->node[j]]; at < graph->starts[o->node[j] + 1]; at++) {
            const int i = o->place[graph->indices[at]];
            if (i < j || first[j] <= last_first[i]) continue;
            o->height[j]++;
            if (last_leaf[i] != VR_NONE) o->height[find_set(set, last_leaf[i])]--;
            last_first[i] = first[j];
            last_leaf[i] = j;
        }
        if (o->parent[j] != VR_NONE) o->height[set[j] = o->parent[j]]--;
    }
    o->entries = o->multiplications = 0;
    for (int j = 0; j < n; j++) {
        if (o->parent[j] != VR_NONE) o->height[o->parent[j]] += o->height[j];
        o->entries += o->height[j];
        o->multiplications += 0.5 * o->height[j] * o->height[j];
    }
}

/* Moves the thin columns to the front. Their leaves go by height, so that the processor can foresee
 * the lengths of loops. */
static void put_thin_first(vr_ordering *o, int n, int *work) {
    enum { INNER = VR_TALLEST_THIN + 1, THICK };
    int *group = work, *moved = work + n, *parent = moved + n, *height = parent + n;
    int ends[THICK + 2] = {0}, tallest = 0;
    for (int j = 0; j < n; j++) {
        tallest = vr_imax(o->height[j], tallest);
        group[j] = 0;
    }
    for (int j = 0; j < n; j++) {
        parent[j] = o->parent[j];
        height[j] = o->height[j];
        const bool is_thin = height[j] <= VR_TALLEST_THIN && tallest <= VR_TALLEST_ABOVE_THIN;
        group[j] = is_thin ? vr_imax(group[j], height[j]) : THICK;
        if (parent[j] != VR_NONE)
            group[parent[j]] = vr_imax(group[parent[j]], vr_imax(group[j], INNER));
        ends[group[j] + 1]++;
    }
    for (int k = 0; k < THICK; k++) ends[k + 1] += ends[k];
    o->thin = ends[THICK];
    for (int j = 0; j < n; j++) o->place[o->node[j]] = moved[j] = ends[group[j]]++;
    for (int j = 0; j < n; j++) {
        o->parent[moved[j]] = parent[j] == VR_NONE ? VR_NONE : moved[parent[j]];
        o->height[moved[j]] = height[j];
        o->node[o->place[j]] = j;
    }
}

static bool find(vr_ordering *o, const vr_graph *graph, const bool *is_early) {
    const size_t n = (size_t)graph->order;
    int *work = malloc((WORK * n + 1) * sizeof *work);
    o->node = work ? malloc((4 * n + 1) * sizeof *o->node) : NULL;
    const bool is_done = o->node && (is_early ? order_after_early(graph, is_early, o->node, work)
                                              : minimum_degree(graph, o->node));
    if (is_done) {
        o->place = o->node + n;
        o->parent = o->place + n;
        o->height = o->parent + n;
        find_tree(o, graph, work);
        put_in_postorder(o, graph->order, work, work + n);
        find_heights(o, graph, work, work + n);
        put_thin_first(o, graph->order, work);
    } else {
        vr_ordering_free(o);
    }
    free(work);
    return is_done;
}

bool vr_ordering_find(vr_ordering *ordering, const vr_graph *graph, const bool *is_early) {
    if (!suits_early(graph, is_early)) return find(ordering, graph, NULL);
    if (!find(ordering, graph, is_early)) return false;
    if (ordering->multiplications <= CHEAP * graph->starts[graph->order]) return true;
    vr_ordering other;
    const bool is_done = find(&other, graph, NULL);
    const bool keeps = is_done && ordering->multiplications <= WORTH_EARLY * other.multiplications;
    vr_ordering_free(keeps ? &other : ordering);
    if (!keeps) *ordering = other;
    return is_done;
}

void vr_ordering_free(vr_ordering *ordering) {
    free(ordering->node);
    ordering->node = NULL;
}
