/* The optimality equations as one sparse symmetric matrix, in the units of the scaling:
 *
 *         ⎡ P + δ   Aᵀ    Eᵀ ⎤   x
 *     K = ⎢ A      −ε²       ⎥  −y
 *         ⎣ E             −I ⎦   Ex − f
 *
 * It has a node for each column, then for each row of A, and then of E; but an E with one
 * entry in each row, in order, is added to the diagonal. An active set takes nodes
 * out: the columns that are held, and the rows that are not. δ and ε² make K quasi-definite, so one
 * ordering serves every active set. Where they are too small for the factor to bear, a Krylov
 * method makes up for its error. */
#ifndef VR_FACTOR_KKT_H
#define VR_FACTOR_KKT_H

#include "factor/ldl.h"
#include "model/scaling.h"

typedef struct vr_kkt {
    int columns, constraints, order; /* where the nodes of A's rows start, of E's, and the end */
    vr_symmetric K;                  /* as it is factored */
    vr_ldl *ldl;
    bool is_factored;    /* with its present diagonal; or else the next solve does that */
    bool is_regularised; /* that diagonal has the shares below */
    double delta_share, epsilon_share;
    bool is_curved; /* every column has curvature of its own, that no other one shares */

    double *own;        /* the diagonal without δ and ε² */
    double *usual;      /* δ and −ε² where nothing asks for less */
    double least_delta; /* as a share of the diagonal, in the columns that P couples */

    int *ends;
    double *residual, *directions, *images;
} vr_kkt;

/* The pattern of K and its ordering, which a solver needs only while it is being laid out. */
typedef struct vr_analysis {
    vr_graph graph;
    vr_ordering ordering;
} vr_analysis;

/* Whether K can be indexed. */
bool vr_kkt_suits(const vr_data *data);

/* Returns false if memory runs out. */
bool vr_kkt_analyse(vr_analysis *analysis, const vr_data *data);
void vr_analysis_free(vr_analysis *analysis);

void vr_kkt_lay_out(vr_kkt *kkt, vr_arena *arena, const vr_data *data, const vr_analysis *analysis);

/* Writes K for data within the analysed pattern. Each row of A gets −softness on its diagonal. */
void vr_kkt_write(vr_kkt *kkt, const vr_data *data, const vr_scaling *scaling, double softness);

/* Whether E is on the diagonal. */
static inline bool vr_kkt_squares(const vr_kkt *kkt, const vr_data *data) {
    return data->E.rows && kkt->order == kkt->constraints;
}

/* A node's entries off the diagonal. */
static inline vr_line vr_kkt_line(const vr_kkt *kkt, int k) {
    const int *starts = kkt->K.graph.starts;
    return (vr_line){starts[k + 1] - starts[k], kkt->K.graph.indices + starts[k],
                     kkt->K.values + starts[k]};
}

/* Makes δ outweigh what P lacks of being convex, which is at most this share of its diagonal. */
void vr_kkt_allow_for_concavity(vr_kkt *kkt, double share);

/* Gives K these shares of the usual δ and ε², unless it has them. */
void vr_kkt_regularise(vr_kkt *kkt, double delta_share, double epsilon_share);

/* Factors K with a diagonal that the caller has written. Returns what vr_ldl_factor does. */
int vr_kkt_factor(vr_kkt *kkt);

/* out = Kx with the given diagonal, over all nodes. */
void vr_kkt_multiply(const vr_kkt *kkt, const double *diagonal, const double *x, double *out);

/* Solves Kx = b on the nodes that are in, until the residual is at most `accuracy` of b or little
 * more is gained. x is 0 on the others, and Kx is written for all. */
void vr_kkt_solve(vr_kkt *kkt, const double *b, double accuracy, double *x, double *Kx);

#endif
