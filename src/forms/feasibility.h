/* The paper's Remark 1: passes over the weighted system without its objective. They end at a
 * feasible point, or at a least residual, which is Farkas's certificate. Rows that contradict each
 * other by no more than the check allows are shifted until they agree. */
#ifndef VR_FORMS_FEASIBILITY_H
#define VR_FORMS_FEASIBILITY_H

#include "forms/system.h"

typedef enum vr_feasibility {
    VR_FEASIBILITY_UNKNOWN,
    VR_FEASIBILITY_SHOWN,   /* by the search's point */
    VR_FEASIBILITY_REFUTED, /* by its ray */
    VR_FEASIBILITY_STOPPED
} vr_feasibility;

typedef struct vr_search {
    vr_data data; /* the constraints alone */
    vr_point point;
    double *zeros, *allowed;
    int passes;
    double residual; /* after the last pass */
    bool is_in_pass;
} vr_search;

void vr_search_lay_out(vr_search *search, vr_arena *arena, const vr_data *data);

/* For a form that makes the passes itself: the start, and the verdict after each. The point is then
 * evaluated, before and after. */
void vr_search_clear(vr_search *search, const vr_data *data);
vr_feasibility vr_search_judge(vr_search *search, vr_units *units, double tolerance);

/* From the point that the system's active set belongs to, or from the origin if it is NULL. */
void vr_search_start(vr_search *search, vr_system *system, const vr_point *from);

/* After a stop, another call goes on. */
vr_feasibility vr_search_run(vr_search *search, vr_system *system, double tolerance);

#endif
