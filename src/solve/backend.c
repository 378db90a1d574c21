#include "solve/backend.h"

#include "base/error.h"
#include "base/platform.h"
#include "forms/sparse/sparse.h"
#include "reduce/lp_dual.h"

#include <limits.h>
#include <stdlib.h>

#define NOTABLE_TIME 1e8

/* Times, in about a nanosecond, as solves of the public models bear out. */
static double dense_time(const vr_data *data) {
    const double n = data->columns, rows = (double)data->A.rows + data->E.rows;
    double least = data->P.layout || data->ridge > 0 ? n : vr_min(n, rows);
    const int most = data->A.rows / 2,
              coupling = vr_is_linear(data) ? vr_count_coupling(data, most) : INT_MAX;
    if (coupling <= most && vr_pairs_may_be_apart(data)) least = coupling; /* the dualised form's */
    return (0.3 * least + 100) * least * (n + rows);
}

static double sparse_time(double nodes, double entries, double factor, double multiplications) {
    return 3000 * nodes + 300 * entries + 200 * factor + 2 * multiplications;
}

static double least_sparse_time(const vr_data *data) {
    const double nodes = (double)data->columns + data->A.rows + data->E.rows;
    return sparse_time(nodes, vr_entries(data), vr_entries(data), 0);
}

static double analysed_time(const vr_data *data, const vr_analysis *analysis) {
    const vr_ordering *o = &analysis->ordering;
    return sparse_time(analysis->graph.order, vr_entries(data), o->entries, o->multiplications);
}

/* The dense forms have the benefit of the doubt, as they give up less often. */
static bool pays(const vr_data *data, double time) {
    return 1.5 * time < dense_time(data);
}

static bool may_pay(const vr_data *data) {
    const bool has_only_ridge = data->ridge > 0 && !data->E.rows && !data->P.layout;
    return (vr_is_sparse(&data->A) || vr_is_sparse(&data->E) || vr_is_sparse(&data->P) ||
            has_only_ridge) &&
           pays(data, least_sparse_time(data));
}

static vr_code make_room(vr_sparse_room *room, const vr_data *data, const vr_analysis *analysis,
                         vr_error *error) {
    vr_arena arena = {0};
    vr_sparse_lay_out(&arena, data, analysis);
    if (vr_require_memory((double)arena.used, "the sparse factor", error)) return VR_ERROR_MEMORY;
    if (!(room->block = malloc(arena.used + VR_ALIGNMENT))) return vr_out_of_memory(error);
    vr_prefer_large_pages(room->block, arena.used);
    arena = vr_arena_over(room->block);
    room->state = vr_sparse_lay_out(&arena, data, analysis);
    return VR_OK;
}

vr_code vr_choose_backend(vr_sparse_room *room, const vr_data *data, vr_backend wanted,
                          vr_error *error) {
    *room = (vr_sparse_room){0};
    const bool insists = wanted == VR_BACKEND_SPARSE;
    if (wanted == VR_BACKEND_DENSE || !(insists || may_pay(data)) || !vr_kkt_suits(data))
        return VR_OK;
    vr_analysis analysis;
    vr_code code = vr_kkt_analyse(&analysis, data) ? VR_OK : vr_out_of_memory(error);
    const double time = analysed_time(data, &analysis);
    if (!code && (insists || pays(data, time))) code = make_room(room, data, &analysis, error);
    if (!vr_has_orderings() &&
        vr_min(time, dense_time(data)) > 10 * least_sparse_time(data) + NOTABLE_TIME)
        room->warning =
            "this build lacks SuiteSparse's AMD, which could solve this sparse problem much faster";
    vr_analysis_free(&analysis);
    return code;
}
