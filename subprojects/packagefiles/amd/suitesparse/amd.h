/* The header, by the name that it has when it is installed. */
#include "../AMD/Include/amd.h"
