/* Arrays that grow, and sets of names. All start as zeros. */
#ifndef VR_IO_LIST_H
#define VR_IO_LIST_H

#include <stdbool.h>
#include <stddef.h>

typedef struct vr_list {
    void *items;
    size_t count, capacity;
} vr_list;

/* Makes room for `more` items of `size` bytes after those that the list has. */
bool vr_list_reserve(vr_list *list, size_t more, size_t size);

bool vr_list_append(vr_list *list, const void *items, size_t count, size_t size);

/* Appends `length` bytes and a NUL to a list of char. */
bool vr_list_append_string(vr_list *list, const char *text, size_t length);

#define VR_PUSH(list, item) vr_list_append(list, item, 1, sizeof *(item))

/* Names, numbered from 0 in the order of their coming. */
typedef struct vr_names {
    int count;
    vr_list letters;       /* of char */
    vr_list starts;        /* of size_t: where each name is in letters */
    struct vr_slot *slots; /* a hash table, at most half full */
    size_t slot_count;
} vr_names;

/* The name's number, or −1. */
int vr_names_find(const vr_names *names, const char *name, size_t length);

/* The new name's number, or −1 if there is no room. A repeated name is found by its last number. */
int vr_names_add(vr_names *names, const char *name, size_t length);

/* Valid until the next addition. */
const char *vr_names_get(const vr_names *names, int number);

/* An array of all the names, for the caller to free; NULL if there is no room. */
const char **vr_names_array(const vr_names *names);

void vr_names_free(vr_names *names);

#endif
