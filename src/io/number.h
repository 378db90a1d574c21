/* Decimals and quotients of two decimals, rounded once to the nearest double; and back. */
#ifndef VR_IO_NUMBER_H
#define VR_IO_NUMBER_H

#include "model/decimal.h"

#include <stdbool.h>
#include <stddef.h>

#define VR_FILE_INFINITY 1e20 /* and beyond, in a model file, as in HiGHS and CPLEX */

/* What may be written besides a plain decimal such as 1.5e-3. */
enum { VR_QUOTIENTS = 1, VR_D_EXPONENTS = 2 };

typedef struct vr_numeral {
    const char *text;
    size_t length; /* 0: there is no number here */
    double value;  /* INFINITY if it is too large; NaN if it has too many digits or is p/0 */
    bool extreme;  /* an exponent passes VR_MAX_EXPONENT */
    bool too_many_digits;
    bool tiny; /* it is not zero, but its double is */
} vr_numeral;

/* The longest number without a sign at the start of text. */
vr_numeral vr_scan_number(const char *text, int forms);

/* Writes numeral · 2^twos, for twos of −1, 0 or 1, as the text of a vr_number. `out` has room for
 * numeral.length + 4 bytes. Returns how many were written, the NUL included. */
size_t vr_spell_number(const char *numeral, int twos, char *out);

typedef struct vr_printed {
    char text[40];
} vr_printed;

/* A decimal whose nearest double is `value`, of at most 15 digits if there is one. */
vr_printed vr_printed_number(double value);

#endif
