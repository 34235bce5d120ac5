// Loads, calls and unloads the library that is named, also on threads that end after the unloading.

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

#include "check.h"

// A pointer named like the function, of the type that the header gives it.
#define FIND(function)                                                                             \
    __typeof__(function) *function;                                                                \
    CHECK((*(void **)&function = dlsym(library, #function)) != NULL)

static void *load_call_unload(void *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    CHECK(library != NULL);
#pragma GCC diagnostic ignored "-Wshadow"
    FIND(afx_extractor_new);
    FIND(afx_extractor_summarize_file);
    FIND(afx_extractor_free);
    FIND(afx_result_text);
    FIND(afx_result_free);

    afx_error error;
    afx_extractor *extractor;
    afx_result *result;
    const char *verdict;
    OK(afx_extractor_new(NULL, &extractor, &error));
    OK(afx_extractor_summarize_file(extractor, "ecg.hea", NULL, &result, &error));
    OK(afx_result_text(result, "verdict", &verdict, &error));
    CHECK(!strcmp(verdict, "good"));
    afx_result_free(result);
    afx_extractor_free(extractor);
    CHECK(!dlclose(library));
    return NULL;
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    for (int round = 0; round < 3; round++) {
        pthread_t thread;
        CHECK(!pthread_create(&thread, NULL, load_call_unload, argv[1]));
        CHECK(!pthread_join(thread, NULL));
    }
    for (int round = 0; round < 3; round++) load_call_unload(argv[1]);
    return 0;
}
