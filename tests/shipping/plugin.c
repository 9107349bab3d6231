/* A plug-in that links the library, for loader.c to open and close. */
#include "job.h"

void *plugin_job(void *unused) { return job(unused); }
