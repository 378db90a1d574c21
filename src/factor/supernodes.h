/* The pattern of a sparse factor. A supernode is a run of columns that have the same rows, and is
 * stored as one dense block. Rows and columns are counted by their places in the ordering. */
#ifndef VR_FACTOR_SUPERNODES_H
#define VR_FACTOR_SUPERNODES_H

#include "base/arena.h"
#include "base/scattering.h"
#include "factor/ordering.h"

enum { VR_WIDEST_SUPERNODE = VR_WIDEST_SCATTERING };

typedef struct vr_supernode {
    int first, width, height; /* the rows start with its own columns */
    int sources;              /* how many earlier supernodes have rows among those */
    int *rows;
    double *values; /* by columns */
} vr_supernode;

/* A supernode's rows from `offset` on reach a later one: `count` of them lie among its columns. */
typedef struct vr_source {
    int supernode, offset, count;
} vr_source;

typedef uint16_t vr_slot; /* a row's position in a supernode */

typedef struct vr_supernodes {
    int order, count, tallest;
    int *node, *place; /* as in the ordering */
    int *owner;        /* the supernode of each column */
    vr_supernode *list;
    int *rows; /* of all, in turn */
    double *values;
    uint64_t entries;
    double **column;    /* where each starts */
    vr_source *sources; /* of each supernode in turn, without the thin ones */
    int *parent;

    /* The first supernodes are thin: single short columns. Each product of two of a column's
     * entries goes to the column of the upper one's row, at a slot that is listed here. */
    int thin;
    uint64_t thin_entries;
    unsigned char *thin_height;
    vr_slot *thin_slots;
} vr_supernodes;

/* The pattern is written once the arena has memory. */
void vr_supernodes_lay_out(vr_supernodes *pattern, vr_arena *arena, const vr_graph *graph,
                           const vr_ordering *ordering);

#endif
