/* The choice of the entering column, and the upkeep of F and G. */
#ifndef VR_ENGINE_PRICING_H
#define VR_ENGINE_PRICING_H

#include "engine/engine.h"

/* Sets G and the weights for a factor that has just been built. */
void vr_price_start(vr_engine *vr);

/* Computes F from r, and opens every way that the bounds allow. */
void vr_price_refresh(vr_engine *vr);

/* Steps 3 and 4: the best column and the sign of its move, or VR_NONE. */
int vr_price_best(vr_engine *vr, int *sign);

/* Lets a passive variable be chosen, from where it now is; or not until the next refresh. */
void vr_price_open(vr_engine *vr, int j);
void vr_price_close(vr_engine *vr, int j);

/* Steps 7 and 16. Each follows the change to the factor or to r that it is named for. */
void vr_price_offered(vr_engine *vr, int j);
void vr_price_moved(vr_engine *vr, double amount); /* r fell by amount·v */
void vr_price_appended(vr_engine *vr, int j, double length);
void vr_price_removed(vr_engine *vr, int j);

#endif
