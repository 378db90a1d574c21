/* Names for a file that is written: distinct, and such that vr_read, HiGHS, GLPK, CBC, Gurobi and
 * CPLEX take them. */
#ifndef VR_IO_NAMING_H
#define VR_IO_NAMING_H

#include "io/plain.h"

/* The set names and the objective's row. No other name is one of these. */
#define VR_OBJECTIVE_NAME "obj"
#define VR_RHS_NAME "RHS"
#define VR_RANGES_NAME "RNG"
#define VR_BOUNDS_NAME "BND"

typedef struct vr_naming {
    vr_names taken;
    int *numbers;               /* in `taken`, for each member */
    int changed, first_changed; /* of the given names: how many could not be kept, and which */
} vr_naming;

/* Names rows or columns, of which the first `count` have given names unless those are NULL.
 * Whether or not it succeeds, there is something to free. */
bool vr_name_members(vr_naming *naming, const vr_list *members, bool are_rows,
                     const char *const *given, int count, vr_format format);

static inline const char *vr_name_of(const vr_naming *naming, int member) {
    return vr_names_get(&naming->taken, naming->numbers[member]);
}

void vr_naming_free(vr_naming *naming);

#endif
