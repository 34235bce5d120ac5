// A panic under libafx's guard becomes a status, prints nothing, leaks nothing and can recur.

#include <dlfcn.h>
#include <stddef.h>

#include "check.h"

int main(int argc, char **argv) {
    CHECK(argc == 2);
    void *library = dlopen(argv[1], RTLD_NOW);
    CHECK(library != NULL);
    afx_status (*probe)(int32_t, afx_error *);
    CHECK((*(void **)&probe = dlsym(library, "probe")) != NULL);

    afx_error error;
    FAILS(probe(1, &error), LIBAFX_ERROR_INTERNAL, "forced");
    FAILS(probe(2, &error), LIBAFX_ERROR_INTERNAL, "index out of bounds");
    FAILS(probe(3, &error), LIBAFX_ERROR_INTERNAL, "no cause");
    CHECK(probe(1, NULL) == LIBAFX_ERROR_INTERNAL);
    OK(probe(0, &error));
    return dlclose(library);
}
