/* One data line of an MPS file, in free or fixed format, taken apart. */
#ifndef VR_IO_MPS_CARD_H
#define VR_IO_MPS_CARD_H

#include "io/number.h"
#include "io/text.h"

enum { VR_CARD_WORDS = 8, VR_CARD_WIDTH = 61 };

/* The shapes of a line. Brackets mark what may be missing. */
typedef enum vr_card_shape {
    VR_CARD_ROW,       /* type name */
    VR_CARD_COLUMN,    /* column row number [row number], or name 'MARKER' type */
    VR_CARD_VECTOR,    /* [set] row number [row number] */
    VR_CARD_BOUND,     /* type [set] column [number] */
    VR_CARD_QUADRATIC, /* column column number [column number] */
} vr_card_shape;

typedef struct vr_card {
    const char *type; /* of a row, bound or marker */
    const char *name; /* of the row, column or set; "" if it is missing */
    int count;        /* of pairs; a bound has one */
    struct {
        const char *name;
        int index; /* among the rows or the columns; −1 for a column that is not there */
        bool negative;
        vr_numeral number; /* for a word such as "inf", its value and no length */
    } pairs[2];
} vr_card;

typedef struct vr_deck {
    vr_text *text;
    const vr_names *rows, *columns;
    bool fixed;                                     /* a line has made sense in fixed format only */
    char fields[4 * VR_CARD_WIDTH + VR_CARD_WORDS]; /* of the last line, in fixed format */
} vr_deck;

/* Splits the line in place. Returns the number of words, up to VR_CARD_WORDS. */
int vr_split_words(char *line, const char *words[VR_CARD_WORDS]);

/* The card points into the line and the deck. */
bool vr_read_card(vr_deck *deck, char *line, vr_card_shape shape, vr_card *card);

#endif
