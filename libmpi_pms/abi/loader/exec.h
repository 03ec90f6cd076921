/* What the two parts of pms-with's library share. */
#pragma once

#include <stdbool.h>

/* Whether the file's name is among `names`, which ends with null. */
bool has_name_in(const char* const* names, const char* path);
/* Whether this environment has PMS_WITH=0. */
bool is_switched_off(char* const* variables);
