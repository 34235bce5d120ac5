// Objects that outlive a command. MATLAB gets an id that is never used again, and no pointer.

#include <stdlib.h>

#include "gateway.h"

static object *objects;

object *new_object(void) {
    static double last_id;
    object *made = calloc(1, sizeof *made);
    require(made != NULL, "memory", "out of memory");
    made->id = ++last_id;
    made->next = objects;
    return objects = made;
}

static object **link_to(double id) {
    object **link = &objects;
    while (*link && (*link)->id != id) link = &(*link)->next;
    return link;
}

static void free_object(object **link) {
    object *found = *link;
    if (!found) return;
    *link = found->next;
    afx_online_ica_free(found->ica);
    afx_stream_free(found->stream);
    afx_job_free(found->job);
    free(found);
}

void close_id(const mxArray *id) { free_object(link_to(to_number(id))); }

void close_all(void) {
    while (objects) free_object(&objects);
}

mxArray *keep_if_made(afx_status status) {
    if (status) free_object(&objects);
    check(status);
    return mxCreateDoubleScalar(objects->id);
}

afx_online_ica *to_ica(const mxArray *id) {
    object *found = *link_to(to_number(id));
    require(found && found->ica, "stale", "this on-line ICA was closed; make a new one");
    return found->ica;
}

afx_stream *to_stream(const mxArray *id) {
    object *found = *link_to(to_number(id));
    require(found && found->stream, "stale", "this stream was closed; make a new one");
    return found->stream;
}

afx_job *to_job(const mxArray *id) {
    object *found = *link_to(to_number(id));
    require(found && found->job, "stale", "this job was closed; start it again");
    return found->job;
}
